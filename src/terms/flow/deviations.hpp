// With an equilibrium, the sweep reconstructs how the gas deviates from it: by a factor in the
// density and the pressure, and by a difference in the rest. Both sides of a face then put that
// on the same value of the equilibrium, so the solver sees no jump but the deviation's.
#pragma once

#include "terms/flow/tile.hpp"

namespace mhd {

class Deviations {
 public:
  explicit Deviations(const Grid& grid);

  /// From the tile's primitive and steady variables.
  MHD_HOST_DEVICE static void find(const Run& run, const Tile& tile);
  /// Turns the reconstructed deviations of the `sources` on a run of faces into values.
  MHD_HOST_DEVICE void restore(const Tile& tile, int d,
                               std::span<const Reconstructor::Source> sources, const Run& run,
                               double* left, double* right) const;

 private:
  template <bool Factor>
  MHD_HOST_DEVICE void restore_slot(const Tile& tile, int d, int slot, const Run& run, double* left,
                                    double* right) const;

  /// For the faces of each axis: the weight of the upper cell in an interpolation, and -1 and 1 at
  /// the lower and the upper boundary of the grid.
  std::array<AxisTable, 3> weight_, end_;
};

}  // namespace mhd
