#include "grid/metric.hpp"

#include <cmath>
#include <numbers>

namespace mhd {
namespace {

/// Exactly zero at both poles.
double polar_sine(double theta) { return std::sin(std::min(theta, std::numbers::pi - theta)); }

}  // namespace

Separable operator*(const Separable& a, const Separable& b) {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    result.factors[d] = {a.factors[d].cells(),
                         [&](int i) { return a.factors[d][i] * b.factors[d][i]; }};
  }
  return result;
}

Separable inverse(const Separable& a) {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    const AxisTable& factor = a.factors[d];
    result.factors[d] = {factor.cells(), [&](int i) { return factor[i] == 0 ? 0 : 1 / factor[i]; }};
  }
  return result;
}

Metric::Metric(const Grid& grid) : grid_(grid), volume_(measure(kAllAxes, kCentre)) {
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
      dual_curl_[a][term] =
          difference(along, -1, measure(face(other), face(other)), measure(edge(a), edge(a)));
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

Separable Metric::product(AxisSet scales, AxisSet integrated, AxisSet location) const {
  Separable result;
  for (int d = 0; d < 3; ++d) {
    const int n = power(scales, d);
    const AxisTable& widths = grid_.widths(d);
    result.factors[d] = {grid_.cells(d), [&](int i) {
                           double x = grid_.coordinates(d, location)[i];
                           if (!has(integrated, d)) return value(d, n, x);
                           double w = widths[i];
                           if (has(location, d)) {
                             const double below = widths[std::max(i - 1, -AxisTable::kMargin)];
                             x += (w - below) / 4;
                             w = (w + below) / 2;
                           }
                           if (n > 0 && is_theta(d)) return 2 * std::sin(w / 2) * polar_sine(x);
                           return w * (value(d, n, x) + (n == 2 ? w * w / 12 : 0));
                         }};
  }
  return result;
}

Separable Metric::measure(AxisSet span, AxisSet location) const {
  return product(span, span, location);
}

Separable Metric::scale_factor(int a, AxisSet location) const {
  return product(face(a), 0, location);
}

Separable Metric::find_curvature(int a, int b) const {
  Separable slope = product(0, 0, kCentre);
  slope.factors[a] = {grid_.cells(a), [&](int i) {
                        const double x = grid_.coordinates(a, kCentre)[i];
                        if (!bends(a, b)) return 0.0;
                        return is_theta(a) ? std::sin(std::numbers::pi / 2 - x) / polar_sine(x)
                                           : 1 / x;
                      }};
  return slope * inverse(scale_factor(a, kCentre));
}

Difference Metric::difference(int d, int first, Separable weight, const Separable& over) const {
  return {d, first, std::move(weight), inverse(over), 1 / grid_.widths(d)[0]};
}

Difference Metric::momentum_divergence(int d, int a) const {
  if (!bends(d, a)) return divergence(d);
  return difference(d, 0, divergence(d).weight * scale_factor(a, face(d)),
                    volume() * scale_factor(a, kCentre));
}

Difference Metric::strain(int d, int b) const {
  if (!bends(d, b)) return gradient(d);
  return difference(d, -1, inverse(scale_factor(b, kCentre)),
                    measure(face(d), face(d)) * inverse(scale_factor(b, face(d))));
}

}  // namespace mhd
