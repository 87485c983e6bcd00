#include "boundaries/register.hpp"

#include "boundaries/shearing_boundaries.hpp"

namespace mhd {
namespace {

SharedPlane new_plane(const Grid& grid, int axis, int side, const Box& points, int slots,
                      AxisSet edges) {
  const Box box = points.with(axis, 0, slots);
  return {{axis, side, side * grid.cells(axis), box, edges}, new_sheet(box), new_sheet(box)};
}

Register sheared_planes(const Grid& grid, AxisSet location, int slots, AxisSet edges) {
  Register planes;
  for (const int side : sheared_sides(grid))
    planes.push_back(new_plane(grid, 0, side, grid.interior(location), slots, edges));
  return planes;
}

Register axis_planes(const Block& block) {
  const Poles& poles = block.poles;
  Register planes;
  for (const int side : poles.sides()) {
    planes.push_back(
        new_plane(block.grid, poles.away(), side, poles.axis_edges(side), 2, face(poles.along())));
  }
  return planes;
}

/// For the part of a curl that is the derivative `along`, of the edges in a slot of the plane.
MHD_KERNEL void correct_face(const Index& at, const GridView& grid, const PlaneView& plane,
                             View change, int slot, const Difference& along, double factor,
                             View faces) {
  const int d = along.axis;
  const double* here = change.at(plane.place(at, slot));
  const double step =
      d == plane.axis ? (2 * plane.side - 1) * here[0] : here[change.stride(d)] - here[0];
  fetch_ahead(faces, at);
  faces[at] -=
      grid.geometry() == Geometry::cartesian
          ? factor * step / grid.widths(d)[at[d]]
          : factor * along.weight[placed(at, plane.axis, plane.at)] * along.scale[at] * step;
}

}  // namespace

Register flux_register(const Block& block, int slots) {
  return sheared_planes(block.grid, kCentre, slots, 0);
}

Register edge_register(const Block& block) {
  if (block.grid.axis(0).sheared()) return sheared_planes(block.grid, kAllAxes, 2, edge(0));
  return block.grid.present(block.poles.around()) ? axis_planes(block) : Register{};
}

Register axis_currents(const Block& block, const VectorField& faces) {
  Register planes = axis_planes(block);
  for (const SharedPlane& plane : planes)
    block.poles.find_axis_currents(faces, plane.side, plane.values,
                                   plane.slot_of(block.poles.along()));
  return planes;
}

void correct_faces(const Block& block, const Register& edges, double factor,
                   const VectorField& faces) {
  const Grid& grid = block.grid;
  for (const SharedPlane& plane : edges) {
    for (int a = 0; a < 3; ++a) {
      const Box beside =
          grid.interior(face(a)).layer(plane.axis, plane.at - (a == plane.axis ? 0 : plane.side));
      for (int term = 0; term < 2; ++term) {
        const Difference& along = block.metric.curl()[a][term];
        const int c = 3 - a - along.axis;
        // Along the azimuth, the change is uniform or the face has no area.
        if (has(plane.edges, c) && grid.present(along.axis) && along.axis != grid.azimuth())
          launch<correct_face>(beside, grid, plane, plane.change, plane.slot_of(c), along,
                               term == 0 ? factor : -factor, faces[a]);
      }
    }
  }
}

}  // namespace mhd
