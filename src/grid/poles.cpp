#include "grid/poles.hpp"

#include "grid/loop.hpp"

namespace mhd {
namespace {

/// Circulation over area is 2 B_phi / distance, and the distance is half a cell.
MHD_KERNEL void find_axis_current(const Index& cell, View around, const Separable& inverse_width,
                                  double sign, View out, int away, int layer) {
  out[placed(cell, away, layer)] = sign * 4 * around[cell] * inverse_width[cell];
}

MHD_KERNEL void take_mean_of_neighbours(const Index& at, View values, int d) {
  values[at] = (values[moved(at, d, 1)] + values[moved(at, d, -1)]) / 2;
}

MHD_KERNEL void extrapolate(const Index& at, View values, int d, int inward, bool sloped) {
  const double near = values[moved(at, d, inward)];
  values[at] = sloped ? 2 * near - values[moved(at, d, 2 * inward)] : near;
}

}  // namespace

Poles::Poles(const Grid& grid, const Metric& metric)
    : grid_(grid),
      metric_(metric),
      away_(grid.storage_axis(grid.geometry() == Geometry::spherical ? 1 : 0)),
      around_(grid.azimuth()) {
  for (int side = 0; side < 2; ++side) {
    if (grid.axis(away_).sides[side].base == BoundaryType::axis && grid.at_boundary(away_, side))
      sides_.push_back(side);
  }
}

void Poles::find_axis_currents(const VectorField& faces, int side, const View& out,
                               int layer) const {
  const double sign = (next(along()) == away_ ? 1 : -1) * (side == 0 ? 1 : -1);
  launch<find_axis_current>(axis_edges(side).layer(away_, first_cell(side)), faces[around_],
                            metric_.inverse_width(away_), sign, out, away_, layer);
}

void Poles::set_axis_faces(const View& normal, int side, const Box& across) const {
  launch<take_mean_of_neighbours>(across.layer(away_, node(side)), normal, away_);
}

void Poles::set_centre_faces(const View& radial) const {
  if (grid_.geometry() != Geometry::spherical || grid_.coordinates(0, face(0))[0] != 0) return;
  launch<extrapolate>(grid_.interior().layer(0, 0), radial, 0, 1, false);
}

void Poles::extrapolate_faces(int a, const Box& faces, const View& values) const {
  for (int side = 0; side < 2 && !metric_.flat(a); ++side) {
    const int end = side * grid_.cells(a);
    const int inward = 1 - 2 * side;
    const auto holds = [&](int i) { return i >= faces.lo[a] && i < faces.hi[a]; };
    if (!holds(end) || !holds(end + inward) || metric_.divergence(a).weight.factors[a][end] != 0)
      continue;
    launch<extrapolate>(faces.layer(a, end), values, a, inward, holds(end + 2 * inward));
  }
}

}  // namespace mhd
