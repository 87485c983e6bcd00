#include "grid/rings.hpp"

#include <cmath>
#include <numbers>

namespace mhd {
namespace {

/// The width that counts, over the depth. A little under a half keeps m = 2 beside a pole.
constexpr double kLeastAspect = 0.48;

Box plane_of(const Grid& grid) {
  return grid.grown(grid.interior(kAllAxes), grid.ghosts())
      .layer(grid.azimuth(), 0)
      .grown(0, 0, kRowAlignment);
}

}  // namespace

Cutoff no_cutoff(const Grid& grid) {
  const int around = grid.azimuth();
  const Box plane = plane_of(grid);
  Cutoff cutoff{around, grid.cells(around), Field(plane).spread_along(around),
                Field(plane).spread_along(around)};
  fill(cutoff.share, plane, 1);
  return cutoff;
}

Rings::Rings(const Grid& grid, const Metric& metric)
    : metric_(metric),
      away_(grid.geometry() == Geometry::spherical && grid.dimensions() == 3 ? 1 : 0) {
  if (!grid.settings().ring_average) return;
  const int around = grid.azimuth();
  const AxisTable& depths = grid.widths(away_);
  const auto share = [&](int i, bool on_face) {
    const double x = grid.coordinates(away_, on_face ? face(away_) : kCentre)[i];
    const double radius = std::abs(away_ == 1 ? std::sin(x) : x);
    const double depth = on_face ? (depths[i - 1] + depths[i]) / 2 : depths[i];
    const double ratio = radius * grid.widths(around)[0] / (kLeastAspect * depth);
    // What lies on the axis itself is made the same all around it anyway.
    return radius < 1e-6 * depth ? 1 : std::min(ratio, 1.0);
  };
  bool narrow = false;
  std::array cutoffs{no_cutoff(grid), no_cutoff(grid)};
  for (const bool on_face : {false, true}) {
    const Cutoff& cutoff = cutoffs.at(on_face ? 1 : 0);
    for_each(plane_of(grid).grown(0, 0, -kRowAlignment), [&](const Index& at) {
      cutoff.share[at] = share(at[away_], on_face);
      cutoff.waves[at] = std::floor(cutoff.cells * std::asin(cutoff.share[at]) / std::numbers::pi);
      narrow = narrow || cutoff.share[at] < 1;
    });
  }
  if (!narrow) return;
  cutoffs_ = cutoffs;
  inverse_width_ = metric.inverse_width(around);
  inverse_width_.factors[away_] = grid.table(away_, [&](int i) {
    return metric.inverse_width(around).factors[away_][i] * share(i, false);
  });
}

}  // namespace mhd
