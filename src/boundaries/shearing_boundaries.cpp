#include "boundaries/shearing_boundaries.hpp"

#include <cmath>

#include "rings/ring_shift.hpp"
#include "state/cell_row.hpp"
#include "state/primitives.hpp"

namespace mhd {
namespace {

/// Velocities and fields slide unlimited, which keeps the stages of diffusion linear.
bool is_bounded(const Variable& variable) {
  return variable.kind != Kind::momentum && variable.kind != Kind::field &&
         variable.kind != Kind::cleaning;
}

std::vector<Variable> bounded_first(std::span<const Variable> given) {
  std::vector<Variable> variables(given.begin(), given.end());
  std::stable_partition(variables.begin(), variables.end(), is_bounded);
  return variables;
}

/// The first ghost layer of a variable at a boundary. The faces on the boundary are the block's
/// own.
int first_ghost(const Grid& grid, const Variable& variable, int side, int depth) {
  return side == 0 ? -depth : grid.interior(variable.location).hi[0];
}

/// As primitive variables. A value's slot in the sheet lies `shift` beyond its index along axis 0.
MHD_KERNEL void pack_layers(const Run& run, const Cells& gas, View values, Kind kind, View sheet,
                            int shift) {
  fetch_ahead(values, run.start);
  for (const int i : run) {
    const Index at = run.at(i);
    Lanes value = kind == Kind::energy ? row_of(gas, at)(0).p : load(values.at(at));
    if (kind == Kind::momentum || kind == Kind::tracer) value /= load(gas.state.rho.at(at));
    store(sheet.at(at) + shift, choose(run.inside(i), value, Lanes(0.0)));
  }
}

/// The place is the first of the ghosts in a row.
MHD_KERNEL void unpack_layers(const Index& at, const GridView& grid, View sheet, int slot,
                              int depth, View values) {
  const int cells = grid.whole().size(grid.azimuth());
  const double* from = sheet.at(placed(in_ring(grid, at, cells), 0, slot));
  fetch_ahead(values, at);
  double* to = values.at(at);
  to[0] = from[0];
  for (int i = 1; i < depth; ++i) to[i] = from[i];
}

}  // namespace

std::vector<int> sheared_sides(const Grid& grid) {
  std::vector<int> sides;
  for (int side = 0; side < 2 && grid.axis(0).sheared(); ++side) {
    if (grid.at_boundary(0, side)) sides.push_back(side);
  }
  return sides;
}

ShearingBoundaries::ShearingBoundaries(const Block& block)
    : block_(block),
      sides_(sheared_sides(block.grid)),
      slides_(block.grid.present(block.grid.azimuth())) {}

void ShearingBoundaries::slide(const Field& sheet, const Box& rings, int side, int bounded,
                               bool snapped) const {
  if (!slides_) return;
  shift_rings(sheet, rings, snapped ? std::round(cells_slid(side)) : cells_slid(side), bounded);
}

Box ShearingBoundaries::across(int depth) const {
  const Grid& grid = block_.grid;
  if (!grid.refines()) return grid.interior();
  return grid.surroundings(depth).with(grid.azimuth(), 0, grid.cells(grid.azimuth()));
}

Box ShearingBoundaries::ghost_box(size_t variables, int depth) const {
  return block_.grid.points(across(depth), kAllAxes)
      .with(0, 0, depth * static_cast<int>(variables));
}

Sheets ShearingBoundaries::pack(const State& state, std::span<const Variable> variables,
                                int depth) const {
  const Grid& grid = block_.grid;
  const Cells gas{grid, block_.model, state};
  Sheets sheets;
  for (const int side : sides_) {
    sheets[side] = new_sheet(ghost_box(variables.size(), depth));
    int slot = 0;
    for (const Variable& variable : bounded_first(variables)) {
      const int first =
          first_ghost(grid, variable, 1 - side, depth) + (2 * side - 1) * grid.cells(0);
      launch<pack_layers>(
          grid.points(across(depth), variable.location).with(0, first, first + depth), gas,
          variable.values, variable.kind, sheets[side], slot - first);
      slot += depth;
    }
  }
  return sheets;
}

void ShearingBoundaries::fill(const State& state, std::span<const Variable> variables, int depth,
                              const Sheets& packed, bool snapped) {
  const Grid& grid = block_.grid;
  const Box cells = grid.refines() ? grid.surroundings(depth) : grid.interior();
  const auto bounded = static_cast<int>(std::ranges::count_if(variables, is_bounded));
  for (const int side : sides_) {
    const Field& sheet = packed[1 - side];
    slide(sheet, whole_rings(grid, ghost_box(variables.size(), depth)), side, depth * bounded,
          snapped);
    int slot = 0;
    for (const Variable& variable : bounded_first(variables)) {
      const int first = first_ghost(grid, variable, side, depth);
      launch<unpack_layers>(grid.points(cells, variable.location).layer(0, first), grid, sheet,
                            slot, depth, variable.values);
      slot += depth;
    }
    if (state.rho)
      from_primitives(block_, state, grid.ghost_slab(cells, 0, side, depth), boost(side));
  }
}

double ShearingBoundaries::mismatch(const Sheets& normal, const Box& rings) {
  const int around = block_.grid.azimuth();
  const bool whole_cells = cells_slid(1) == std::round(cells_slid(1));
  double most = 0;
  for (const int side : sides_) {
    const Field image = new_sheet(rings);
    copy(normal[1 - side], image, rings);
    slide(image, rings, side, 0);
    for_each(rings.layer(around, 0), [&](const Index& start) {
      double jump = 0;
      double size = 0;
      for (Index at = start; at[around] < rings.hi[around]; ++at[around]) {
        jump = std::max(jump, std::abs(image[at] - normal[side][at]));
        size = std::max(size, std::abs(normal[side][at]));
      }
      if (whole_cells || jump > size) most = std::max(most, jump);
    });
  }
  return most;
}

}  // namespace mhd
