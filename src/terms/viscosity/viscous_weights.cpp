#include "terms/viscosity/viscous_weights.hpp"

#include <numbers>

#include "base/simd.hpp"

namespace mhd {
namespace {

/// A factor that varies along one axis. `value(i)` may look at the indices beside i.
template <class Value>
Separable along(const Block& block, int d, const Value& value) {
  Separable result = block.metric.measure(0, kCentre);
  if (!block.grid.present(d)) return result;
  const int cells = block.grid.cells(d);
  result.factors[d] = block.grid.table(d, [&](int i) { return value(std::clamp(i, -1, cells)); });
  return result;
}

/// The lower (0) and the upper (1) corners of the cells along axis d, for the component b.
class Corners {
 public:
  Corners(const Block& block, const FluxSweep& sweep, int d, int b)
      : area_(block.metric.divergence(d).weight.factors[d]),
        in_cell_(block.metric.scale_factor(b, kCentre).factors[d]),
        on_face_(block.metric.scale_factor(b, face(d)).factors[d]),
        walls_(b == d ? std::span<const int>{} : sweep.walls(d)) {}

  /// Their share of the volume.
  [[nodiscard]] double share(int i, int side) const {
    return std::abs(area_[i + side]) / (std::abs(area_[i]) + std::abs(area_[i + 1]));
  }
  /// What they multiply the cell's derivative along b by.
  [[nodiscard]] double stretch(int i, int side) const {
    return slips(i, side) ? 1 : on_face_[i + side] / in_cell_[i + 2 * side - 1];
  }
  [[nodiscard]] double weight(int i, int side) const {
    return slips(i, side) ? 0 : share(i, side) * stretch(i, side);
  }
  [[nodiscard]] double mean_square_stretch(int i) const {
    return share(i, 0) * stretch(i, 0) * stretch(i, 0) +
           share(i, 1) * stretch(i, 1) * stretch(i, 1);
  }
  /// The stretch is this, on the face, times the cell's scale factor.
  [[nodiscard]] double stretch_on_face(int i) const {
    return on_face_[i] / (in_cell_[i - 1] * in_cell_[i]);
  }
  [[nodiscard]] double scale_factor(int i) const { return in_cell_[i]; }

 private:
  [[nodiscard]] bool slips(int i, int side) const {
    return std::ranges::count(walls_, i + side) > 0;
  }

  AxisTable area_, in_cell_, on_face_;
  std::span<const int> walls_;
};

/// Zero on a boundary of the grid, and between cells so wide that they resolve no wind.
double half_angle(const Block& block, int face_index) {
  const Grid& grid = block.grid;
  const int phi = grid.azimuth();
  const int global = grid.global_box().lo[phi] + face_index;
  const double half = (grid.widths(phi)[face_index - 1] + grid.widths(phi)[face_index]) / 4;
  const bool end = !grid.axis(phi).periodic() && (global == 0 || global == grid.whole().size(phi));
  return end || half > 1.001 * std::numbers::pi / 4 ? 0 : half;
}

}  // namespace

ViscousWeights::ViscousWeights(const Block& block, const FluxSweep& sweep)
    : turns(block.grid.geometry() != Geometry::cartesian &&
            block.grid.present(block.grid.azimuth())),
      stiffness(block.metric.measure(0, kCentre)) {
  const Metric& metric = block.metric;
  for (int d = 0; d < 3; ++d) {
    // Half the width of a cell, along the coordinate.
    const AxisTable& area = metric.divergence(d).weight.factors[d];
    const auto reach = [&](int i) {
      return std::abs(metric.volume().factors[d][i]) / (std::abs(area[i]) + std::abs(area[i + 1]));
    };
    working[d] = metric.through_centroids(metric.divergence(d));
    for (int b = 0; b < 3; ++b) {
      const Corners corners(block, sweep, d, b);
      const Corners across(block, sweep, b, d);
      const AxisTable gaps = metric.gaps(d, b);
      curvature[d][b] = metric.curvature(d, b);
      strain[d][b] = metric.strain(d, b);
      force[d][b] = metric.through_centroids(metric.momentum_divergence(d, b));
      lower[d][b] = along(block, d, [&](int i) { return corners.weight(i, 0); });
      upper[d][b] = along(block, d, [&](int i) { return corners.weight(i, 1); });
      own[d][b] = along(block, d, reach) *
                  along(block, b, [&](int i) { return across.mean_square_stretch(i); });
      rest[d][b] = along(block, d, [&](int i) { return reach(i) * corners.scale_factor(i); });
      rest_on_face[d][b] =
          along(block, d, [&](int i) { return corners.stretch_on_face(i) / gaps[i]; });
    }
    const Corners first(block, sweep, d, next(d));
    const Corners second(block, sweep, d, after_next(d));
    // The sweep's bound takes the distance between midpoints, and centroids can lie closer.
    const AxisTable closest = metric.gaps(d, d);
    const AxisTable distance = metric.measure(face(d), face(d)).factors[d];
    const auto gain = [&](int i) {
      return distance[i] / square(std::min(closest[i], distance[i]));
    };
    stiffness =
        stiffness * along(block, d, [&](int i) {
          return std::max({1.0, first.mean_square_stretch(i), second.mean_square_stretch(i)}) *
                 std::max(1.0, 2 * reach(i) * std::max(gain(i), gain(i + 1)));
        });
  }
  if (!turns) return;
  const int phi = block.grid.azimuth();
  turn = along(block, phi, [&](int i) { return std::tan(half_angle(block, i)); });
  chord = along(block, phi, [&](int i) {
    return turn.factors[phi][i] == 0 ? 1 : half_angle(block, i) / turn.factors[phi][i];
  });
  stiffness = stiffness * along(block, phi, [&](int i) {
                const auto gain = [&](int at) {
                  return square(chord.factors[phi][at]) * (1 + square(turn.factors[phi][at]));
                };
                return std::max(gain(i), gain(i + 1));
              });
  for (int b = 0; b < 3; ++b) {
    outward[b] = metric.curvature(b, phi) * metric.scale_factor(phi, kCentre);
    strain[phi][b].scale = strain[phi][b].scale * chord;
  }
}

}  // namespace mhd
