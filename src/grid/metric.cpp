#include "grid/metric.hpp"

#include <cmath>
#include <numbers>

#include "base/quadrature.hpp"

namespace mhd {
namespace {

/// Exactly zero at both poles.
double polar_sine(double theta) { return std::sin(std::min(theta, std::numbers::pi - theta)); }

}  // namespace

Separable operator*(const Separable& a, const Separable& b) {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    result.factors[d] = a.factors[d].like([&](int i) { return a.factors[d][i] * b.factors[d][i]; });
  }
  return result;
}

Separable inverse(const Separable& a) {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    const AxisTable& factor = a.factors[d];
    result.factors[d] = factor.like([&](int i) { return factor[i] == 0 ? 0 : 1 / factor[i]; });
  }
  return result;
}

Metric::Metric(const Grid& grid)
    : grid_(grid), centroids_(find_centroids()), volume_(measure(kAllAxes, kCentre)) {
  for (int a = 0; a < 3; ++a) {
    inverse_width_[a] = inverse(measure(face(a), kCentre));
    const Separable area = measure(edge(a), face(a));
    divergence_[a] = difference(a, 0, area, volume_);
    gradient_[a] = difference(a, -1, measure(0, kCentre), measure(face(a), face(a)));
    for (int b = 0; b < 3; ++b) curvature_[a][b] = find_curvature(a, b);
    for (int term = 0; term < 2; ++term) {
      const int along = term == 0 ? next(a) : after_next(a);
      const int other = 3 - a - along;
      curl_[a][term] = difference(along, 0, measure(face(other), edge(other)), area);
      dual_curl_[a][term] = difference(along, -1, dual_measure(face(other)), dual_measure(edge(a)));
    }
  }
}

bool Metric::is_theta(int d) const {
  return grid_.geometry() == Geometry::spherical && grid_.user_axis(d) == 1;
}

int Metric::power(AxisSet scales, int d) const {
  if (!grid_.present(d)) return 0;
  int count = 0;
  for (int a = 0; a < 3; ++a) {
    const int of = grid_.user_axis(a);
    const int on = grid_.user_axis(d);
    const bool depends = grid_.geometry() == Geometry::spherical
                             ? on < of
                             : grid_.geometry() == Geometry::cylindrical && on == 0 && of == 1;
    count += has(scales, a) && depends ? 1 : 0;
  }
  return count;
}

double Metric::value(int d, int power, double x) const {
  if (power == 0) return 1;
  if (is_theta(d)) return polar_sine(x);
  return power == 1 ? x : x * x;
}

double Metric::volume_coordinate(int d, double x) const {
  return is_theta(d) ? -std::cos(x) : x * jacobian(d, x) / (power(kAllAxes, d) + 1);
}

double Metric::weight(int d, int weighting, double x) const {
  const AxisSettings& axis = grid_.axis(d);
  for (int side = 0; side < 2 && weighting > 0; ++side) {
    const double wall = side == 0 ? axis.faces.front() : axis.faces.back();
    if ((side == 0 ? x < wall : x > wall) && mirrors(axis.sides[side].base))
      return weight(d, weighting, 2 * wall - x);
  }
  return std::abs(value(d, weighting, x));
}

std::array<std::array<AxisTable, 3>, 3> Metric::find_centroids() const {
  std::array<std::array<AxisTable, 3>, 3> tables;
  for (int d = 0; d < 3; ++d) {
    const AxisTable& middle = tables[d][0] = grid_.coordinates(d, kCentre);
    for (int n = 1; n <= power(kAllAxes, d); ++n) {
      const auto centroid = [&](int i) {
        double total = 0;
        double moment = 0;
        for (const auto& [x, share] : kGaussNodes) {
          const double offset = x * grid_.widths(d)[i];
          const double part = share * weight(d, n, middle[i] + offset);
          total += part;
          moment += part * offset;
        }
        return middle[i] + moment / total;
      };
      tables[d][n] = grid_.table(d, centroid);
    }
  }
  return tables;
}

Separable Metric::measure(AxisSet span, AxisSet location) const {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    const int n = power(span, d);
    const AxisTable& widths = grid_.widths(d);
    result.factors[d] = grid_.table(d, [&](int i) {
      double x = grid_.coordinates(d, location)[i];
      if (!has(span, d)) return value(d, n, x);
      double w = widths[i];
      if (has(location, d)) {
        const double below = widths[std::max(i - 1, -AxisTable::kMargin)];
        x += (w - below) / 4;
        w = (w + below) / 2;
      }
      if (n > 0 && is_theta(d)) return 2 * std::sin(w / 2) * polar_sine(x);
      return w * (value(d, n, x) + (n == 2 ? w * w / 12 : 0));
    });
  }
  return result;
}

/// Beside a pole, the mean of a field that crosses it stands a third further out than the midpoint.
/// With midpoints a uniform field would have a current of B / 3r there, on any grid. The area
/// around a radial edge is then the one with which a uniform current along the axis is exact.
Separable Metric::dual_measure(AxisSet span) const {
  Separable result = measure(span, span);
  if (grid_.geometry() != Geometry::spherical || !grid_.settings().crosses_axis()) return result;
  const AxisTable& middle = grid_.coordinates(1, kCentre);
  const AxisTable& centroid = centroids(1);
  const bool around = has(span, 2);
  const auto added = [&](int i) {
    return (centroid[i] - middle[i]) * (around ? polar_sine(middle[i]) / 2 : 1);
  };
  const AxisTable plain = result.factors[1];
  result.factors[1] = grid_.table(1, [&](int i) {
    if (!has(span, 1)) return around ? polar_sine(centroid[i]) : plain[i];
    return plain[i] == 0 ? 0 : plain[i] + (added(i) - added(std::max(i - 1, -AxisTable::kMargin)));
  });
  return result;
}

Separable Metric::scale_factor(int a, AxisSet location, AxisSet span) const {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    const AxisTable& x = has(location, d) ? grid_.coordinates(d, location) : centroids(d, span);
    result.factors[d] = grid_.table(d, [&](int i) { return value(d, power(face(a), d), x[i]); });
  }
  return result;
}

Separable Metric::arc(int a, AxisSet location) const {
  Separable result = scale_factor(a, location);
  result.factors[a] = grid_.widths(a);
  return result;
}

Separable Metric::find_curvature(int a, int b) const {
  Separable result = inverse(scale_factor(a, kCentre));
  result.factors[a] = grid_.table(a, [&](int i) {
    const double x = centroids(a)[i];
    if (!bends(a, b)) return 0.0;
    return is_theta(a) ? std::sin(std::numbers::pi / 2 - x) / polar_sine(x) : 1 / x;
  });
  return result;
}

/// The area of the faces grows by the sum of the curvatures, of which all but zeros are equal.
Separable Metric::mean_curvature(int a, int b) const {
  Separable result = curvature(a, b);
  if (!bends(a, b)) return result;
  const AxisTable& area = divergence(a).weight.factors[a];
  result.factors[a] = grid_.table(a, [&](int i) {
    const double growth = area[std::min(i + 1, grid_.cells(a))] - area[i];
    return growth / (power(kAllAxes, a) * volume_.factors[a][i]);
  });
  return result;
}

Difference Metric::difference(int d, int first, const Separable& weight,
                              const Separable& over) const {
  return {d, first, weight, inverse(over), 1 / grid_.widths(d)[0]};
}

Difference Metric::momentum_divergence(int d, int a) const {
  Separable weight = divergence(d).weight * scale_factor(a, face(d), edge(d));
  // The weights of fine faces have to add up to a coarse one's, or a uniform pressure would turn
  // the gas where levels meet. Along theta, the integral of the sine does so and its midpoint value
  // does not. They agree on the finest level.
  if (const int finest = grid_.level().finest;
      finest > 0 && d == a && is_theta(1) && d == grid_.azimuth() && grid_.present(1)) {
    const double half = std::ldexp(grid_.axis(1).widths[0], -finest - 1);
    weight.factors[1] =
        grid_.table(1, [&](int i) { return volume_.factors[1][i] * half / std::sin(half); });
  }
  return difference(d, 0, weight, volume() * scale_factor(a, kCentre));
}

Difference Metric::through_centroids(Difference difference) const {
  const Separable ones = measure(0, kCentre);
  const Separable per_length = inverse(scale_factor(difference.axis, kCentre));
  for (const int d : {next(difference.axis), after_next(difference.axis)}) {
    difference.weight.factors[d] = ones.factors[d];
    difference.scale.factors[d] = per_length.factors[d];
  }
  return difference;
}

AxisTable Metric::gaps(int d, int b) const {
  if (flat(d) || (b != d && !bends(d, b))) return measure(face(d), face(d)).factors[d];
  const AxisTable& x = centroids(d);
  return grid_.table(d, [&](int i) { return x[i] - x[std::max(i - 1, -AxisTable::kMargin)]; });
}

Difference Metric::strain(int d, int b) const {
  Separable lengths = measure(0, kCentre);
  lengths.factors[d] = gaps(d, b);
  return through_centroids(difference(d, -1, inverse(scale_factor(b, kCentre)),
                                      lengths * inverse(scale_factor(b, face(d)))));
}

}  // namespace mhd
