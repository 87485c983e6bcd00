#include "boundaries/physical_boundaries.hpp"

#include "boundaries/ghost_copy.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// A field that threads a wall is mirrored about its value there.
MHD_KERNEL void add_wall_field(const Index& at, View through, View field, int d,
                               std::span<const Image> images) {
  for (const Image& image : images)
    field[placed(at, d, image.ghost)] += (1 - image.sign) * through[at];
}

/// Sets the normal field on the outer faces of ghost cells, so that those have no divergence.
MHD_KERNEL void close_normal_field(const Run& run, const VectorView& field,
                                   const std::array<Separable, 3>& areas, int dimensions, int d,
                                   int side) {
  const Index outer = moved(run.start, d, side);
  const Index inner = moved(run.start, d, 1 - side);
  for (const int i : run) {
    const auto flux = [&](int a, const Index& at) {
      return SeparableRow(areas[a], at)(i) * load(field[a].at(at) + i);
    };
    Lanes sideways = 0.0;
    for (int a = 0; a < dimensions; ++a) {
      if (a != d) sideways += flux(a, moved(run.start, a, 1)) - flux(a, run.start);
    }
    const Lanes outer_area = SeparableRow(areas[d], outer)(i);
    const Lanes value =
        load(field[d].at(inner) + i) * (SeparableRow(areas[d], inner)(i) / outer_area) -
        (2.0 * side - 1) * sideways / outer_area;
    store_where(run.inside(i) && outer_area != Lanes(0.0), field[d].at(outer) + i, value);
  }
}

/// The total energy was copied with the field of the `source` layer; this gives it the ghost's own.
MHD_KERNEL void keep_pressure(const Run& run, const Centred& field, View energies, int d,
                              int source) {
  const CentredFieldRow own = row_of(field, run.start);
  const CentredFieldRow copied = row_of(field, placed(run.start, d, source));
  double* energy = energies.at(run.start);
  for (const int i : run)
    store_where(run.inside(i), energy + i, load(energy + i) + (own.energy(i) - copied.energy(i)));
}

}  // namespace

void PhysicalBoundaries::set_wall_field(int d, int side, const Field& values) {
  const Grid& grid = block_.grid;
  const Box last = grid.grown(grid.interior(), grid.ghosts()).layer(d, side * (grid.cells(d) - 1));
  copy(values, wall_field_[d][side] = Field(last), last);
}

Box PhysicalBoundaries::span(int d, int depth) const {
  const Grid& grid = block_.grid;
  Box box = grid.refines() ? grid.surroundings(depth).with(d, 0, grid.cells(d)) : grid.interior();
  for (int e = 0; e < d; ++e)
    box = box.grown(e, grid.at_boundary(e, 0) ? depth : 0, grid.at_boundary(e, 1) ? depth : 0);
  return box;
}

void PhysicalBoundaries::copy_side(std::span<const Variable> sources,
                                   std::span<const Variable> variables, int d, int side,
                                   const Box& across, int depth) const {
  const Grid& grid = block_.grid;
  const bool wall = grid.axis(d).sides[side].base == BoundaryType::reflective;
  for (size_t v = 0; v < variables.size(); ++v) {
    const Variable& variable = variables[v];
    const Box points = grid.points(across, variable.location);
    const std::vector<Image> images = ghost_images(grid, variable, d, side, depth);
    copy_images(sources[v].values, variable.values, d, points, images);
    const bool on_wall = has(variable.location, d);
    const Field& through = on_wall ? variable.values : wall_field_[d][side];
    if (!wall || !through || variable.kind != Kind::field || variable.component != d) continue;
    launch<add_wall_field>(points.layer(d, side * (grid.cells(d) - (on_wall ? 0 : 1))), through,
                           variable.values, d, images);
  }
}

void PhysicalBoundaries::prescribe_field(const VectorField& field, int d, int side, int depth,
                                         double time) {
  for (Prescribed& layer : layers(d, side, depth)) {
    for (int a = 0; layer.sets_field() && a < 3; ++a) {
      if (!block_.model.staggered || a != d) layer.set_field(a, field[a], time);
    }
  }
}

void PhysicalBoundaries::complete_side(const State& state, int d, int side, int depth, double time,
                                       const Field& sound_squared) {
  const Grid& grid = block_.grid;
  const SideSettings& given = grid.axis(d).sides[side];
  const Box across = span(d, depth);
  if (block_.model.staggered && (given.sets_field() || given.base == BoundaryType::copy)) {
    const auto area = [&](int a) { return block_.metric.divergence(a).weight; };
    const std::array areas{area(0), area(1), area(2)};
    // Each layer needs the one within it.
    for (int layer = 0; layer < depth; ++layer)
      launch<close_normal_field>(across.layer(d, side == 0 ? -1 - layer : grid.cells(d) + layer),
                                 state.B, areas, grid.dimensions(), d, side);
  }
  if (state.energy) {
    const Centred field(block_, state.B);
    for (const Image& image : ghost_images(grid, {state.energy}, d, side, depth))
      launch<keep_pressure>(across.layer(d, image.ghost), field, state.energy, d, image.source);
  }
  if (!state.rho) return;
  for (Prescribed& layer : layers(d, side, depth))
    layer.set_fluid(state, time, state_reader(block_, state, sound_squared));
}

std::vector<Prescribed>& PhysicalBoundaries::layers(int d, int side, int depth) {
  const auto [entry, is_new] = layers_.try_emplace({d, side, depth});
  if (is_new) {
    const Box cells = block_.grid.ghost_slab(span(d, depth), d, side, depth);
    for (const Solution& solution : block_.grid.axis(d).sides[side].*given_)
      entry->second.emplace_back(block_, solution, cells, rule_);
  }
  return entry->second;
}

}  // namespace mhd
