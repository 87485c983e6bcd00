// The gas beyond the open ends of a block: that of the last cells at the start of the run, and how
// its profile goes on into the ghost cells.
#pragma once

#include "block/block.hpp"

namespace mhd {

/// The values of a ghost cell. `rho` to `B` are the last cell's. The `rise` of each, from there to
/// the ghost, is that of the logarithm for the density and the pressure. `steepness` is the share
/// by which the density, the pressure and the area of the faces change from one cell to the next.
namespace ambient_slot {
enum : int { rho, p, v, B = v + 3, rise = B + 3, steepness = 2 * rise, count };
}

/// The cell within the grid that is nearest to a ghost, along the axes whose ends are copies. In a
/// corner, both ends go by that cell. The ghost beside it has a field that only closes the
/// divergence.
Index copied_cell(const Grid& grid, Index ghost);

class AmbientEnd {
 public:
  /// From a state with its ghosts.
  AmbientEnd(const Block& block, const State& state, int axis, int side);

  /// A slot's values, from a ghost cell to the end of its row.
  [[nodiscard]] const double* at(const Index& cell, int slot) const {
    return &values_[place(cell, slot)];
  }

  int axis, side;
  Box ghosts;

 private:
  [[nodiscard]] size_t place(const Index& cell, int slot) const {
    const size_t row =
        static_cast<size_t>(cell[2] - ghosts.lo[2]) * ghosts.size(1) + (cell[1] - ghosts.lo[1]);
    return (row * ambient_slot::count + slot) * ghosts.size(0) + (cell[0] - ghosts.lo[0]);
  }

  std::vector<double> values_;
};

using Ambient = std::vector<AmbientEnd>;

Ambient ambient_of(const Block& block, const State& state);

}  // namespace mhd
