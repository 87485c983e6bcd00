#include "terms/orbits/wall_watch.hpp"

#include <fmt/format.h>

#include "boundaries/conducting_walls.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A field through a wall matters from this share of the strongest on.
constexpr double kThreadingShare = 1e-3;

/// The cells beside a boundary of the grid.
Box last_cells(const Grid& grid, int d, int side) {
  return grid.at_boundary(d, side) ? grid.interior().layer(d, side * (grid.cells(d) - 1)) : Box{};
}

/// The field through the wall beside a cell. `field` is its component along the wall's normal d.
MHD_KERNEL void find_threading(const Index& cell, const Model& model, View field, int d, int side,
                               Largest& most) {
  most.raise(LaneMask(true), std::abs(normal_field(model, field, d, moved(cell, d, side))));
}

bool is_threaded(const Domain& domain, const States& states, int d, int side) {
  const Maxima::Later normal = domain.largest([&](const Block& block) {
    Largest most;
    launch<find_threading>(last_cells(block.grid, d, side), block.model, states[block].B[d], d,
                           side, most);
    return most.value();
  });
  const Maxima::Later energy = domain.largest([&](const Block& block) {
    return largest_of<op::magnetic>(block.grid.interior(),
                                    Cells{block.grid, block.model, states[block]});
  });
  return normal[0] > kThreadingShare * std::sqrt(2 * energy[0]);
}

}  // namespace

std::optional<std::string> watch_walls(const RunSoFar& run) {
  const Domain& domain = run.conditions.domain();
  if (!domain.settings().scheme.orbital_advection || domain.settings().physics.shearing_box)
    return std::nullopt;
  for (int d = 0; d < domain.any().grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!conducts(domain.any(), d, side) || !is_threaded(domain, run.states, d, side)) continue;
      return fmt::format(
          "grid.x{}.boundary: at the {} end, the field threads a reflective wall, which with "
          "orbital advection turns with the gas beside it; for a wall at rest, turn off "
          "scheme.orbital_advection",
          domain.any().grid.user_axis(d) + 1, side == 0 ? "lower" : "upper");
    }
  }
  return std::nullopt;
}

}  // namespace mhd
