#include "levels/remap.hpp"

#include "base/quadrature.hpp"

#include <cmath>

namespace mhd {

Remap::Remap(const Metric& from_metric, const Grid& from, const Metric& to_metric, const Grid& to,
             bool extrapolates)
    : extrapolates_(extrapolates),
      from_metric_(from_metric),
      from_(from),
      to_metric_(to_metric),
      to_(to),
      source_(from.interior()) {
  for (int d = 0; d < to.dimensions(); ++d) {
    source_ = source_.with(d, std::max(cell_at(d, 0) - 2, 0),
                           std::min(cell_at(d, to.cells(d)) + 3, from.cells(d)));
  }
}

int Remap::cell_at(int d, int i) const {
  const std::vector<double>& faces = from_.axis(d).faces;
  const auto above =
      std::upper_bound(faces.begin(), faces.end() - 1, to_.coordinates(d, face(d))[i]);
  return static_cast<int>(above - faces.begin()) - 1;
}

std::pair<int, std::array<double, 4>> Remap::cubic(int d, int i) const {
  const std::vector<double>& faces = from_.axis(d).faces;
  const double x = to_.coordinates(d, face(d))[i];
  const int count = std::min(4, from_.cells(d) + 1);
  const int first = std::clamp(cell_at(d, i) - 1, 0, from_.cells(d) + 1 - count);
  return {first, lagrange_weights(std::span(faces).subspan(first), count, x)};
}

Field Remap::sweep(const Field& values, int d, AxisSet location, const LineRule& rule) const {
  Box box = from_.points(source_, location);
  for (int done = 0; done <= d; ++done) box = box.with(done, 0, to_.interior(location).hi[done]);
  Field swept(box);
  for_each(box, [&](const Index& at) { swept[at] = rule({values, at, d}); });
  return swept;
}

void Remap::density(const Field& values, const Field& out, Field carrier) const {
  // In the coordinate that counts volume, every geometry has plain cells.
  std::array<AxisTable, 3> old_faces;
  std::array<AxisTable, 3> new_faces;
  for (int d = 0; d < to_.dimensions(); ++d) {
    const auto table = [&](const Grid& grid) {
      return grid.table(d, [&](int i) {
        return to_metric_.volume_coordinate(d, grid.coordinates(d, face(d))[i]);
      });
    };
    old_faces.at(d) = table(from_);
    new_faces.at(d) = table(to_);
  }
  const auto rule = [&](const Line& old) {
    const int d = old.d;
    const int i = old.at[d];
    const Line shape{carrier ? carrier : old.values, old.at, d};
    const AxisTable& faces = old_faces.at(d);
    const auto centre = [&](int n) { return (faces[n] + faces[n + 1]) / 2; };
    const auto slope = [&](int n) {
      // A cell at a boundary can take the slope of the next, as far as its value keeps its sign.
      const bool end = n == 0 || n + 1 == from_.cells(d);
      if (end && (from_.cells(d) < 3 || !extrapolates_)) return 0.0;
      const int middle = std::clamp(n, 1, from_.cells(d) - 2);
      const double most = !end ? HUGE_VAL : std::abs(shape(n)) / (faces[n + 1] - faces[n]);
      const auto step = [&](int m) {
        return std::clamp((shape(m + 1) - shape(m)) / (centre(m + 1) - centre(m)), -most, most);
      };
      const double below = step(middle - 1);
      const double above = step(middle);
      return (carrier ? old(n) / shape(n) : 1) *
             std::clamp(below, std::min(above, 0.0), std::max(above, 0.0));
    };
    const double low = new_faces.at(d)[i];
    const double high = new_faces.at(d)[i + 1];
    double mean = 0;
    for (int n = cell_at(d, i); n <= cell_at(d, i + 1); ++n) {
      const double from = std::max(low, faces[n]);
      const double to = std::min(high, faces[n + 1]);
      mean += (to - from) / (high - low) * (old(n) + slope(n) * ((from + to) / 2 - centre(n)));
    }
    return mean;
  };
  Field swept = values;
  for (int d = 0; d < to_.dimensions(); ++d) {
    swept = sweep(swept, d, kCentre, rule);
    if (carrier) carrier = sweep(carrier, d, kCentre, rule);
  }
  copy(swept, out, to_.interior());
}

void Remap::face_field(const Field& values, int a, const Field& out) const {
  const auto rule = [&](const Line& old) {
    const int d = old.d;
    const int i = old.at[d];
    double sum = 0;
    if (d == a) {
      const auto [first, weights] = cubic(d, i);
      for (int n = 0; n < 4; ++n) sum += weights.at(n) != 0 ? weights.at(n) * old(first + n) : 0;
      return sum;
    }
    // The difference of the running sum between the cell's two faces, as weights of the old cells.
    const auto lower = cubic(d, i);
    const auto upper = cubic(d, i + 1);
    const auto share_below = [](const auto& end, int cell) {
      double share = cell < end.first ? 1 : 0;
      for (int n = cell + 1 - end.first; n > 0 && n < 4; ++n) share += end.second.at(n);
      return share;
    };
    for (int cell = lower.first; cell < std::min(upper.first + 3, from_.cells(d)); ++cell) {
      sum += (share_below(upper, cell) - share_below(lower, cell)) * old(cell);
    }
    return sum;
  };
  const Box points = from_.points(source_, face(a));
  Field flux(points);
  for_each(points,
           [&](const Index& at) { flux[at] = values[at] * from_metric_.divergence(a).weight[at]; });
  for (int d = 0; d < to_.dimensions(); ++d) flux = sweep(flux, d, face(a), rule);
  const Separable inverse_area = inverse(to_metric_.divergence(a).weight);
  for_each(to_.interior(face(a)), [&](const Index& at) { out[at] = flux[at] * inverse_area[at]; });
}

}  // namespace mhd
