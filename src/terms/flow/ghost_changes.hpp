// By how much the gas beyond `outflow` and `diode` differs from the last cell.
//
// A plain copy has no gradient to balance gravity or rotation, and the wave that enters follows
// whatever pushes it. So the ghosts get three changes:
//
// - The profile of the ambient gas goes on into them, and with it the balance of forces.
// - The waves that leave go on with their slope, so that the boundary does not reflect them.
// - The waves that enter are drawn back to the ambient gas, by the share in which they bring more
//   energy than the others take away. The boundary then cannot feed a disturbance, and yet leaves
//   alone a shock that passes or runs along it. Where the ambient gas is stratified or the grid
//   widens, they are also drawn back over that length, which stops a slow drift.
//
// All three vanish where the gas leaves faster than the fast wave.
//
// The cells do not show the shortest waves of a staggered field. Where gas enters faster than the
// Alfven wave, copies of those would grow, and so each face is drawn back by itself.
#pragma once

#include "terms/flow/tile.hpp"

namespace mhd {

class GhostChanges {
 public:
  /// The first three are factors, of which `carried` is that of an adiabatic compression, and the
  /// vectors are added. A staggered field gets the mean of
  /// two cells' `on_faces`, and by the share `held_faces` its own gap to the ambient gas.
  enum Slot : int {
    rho,
    p,
    carried,
    v,
    B = v + 3,
    on_faces = B + 3,
    held_faces = on_faces + 3,
    slots
  };

  GhostChanges() = default;
  /// For one boundary of a block.
  GhostChanges(SweepSetup& setup, int axis, int side);

  /// For a run of the boundary's cells.
  MHD_HOST_DEVICE void find(const Run& run, const Tile& tile, const StateView& state,
                            const AmbientView& end) const;

  /// For the ghosts of a layer, from 1, in the order of the boundary's cells.
  [[nodiscard]] constexpr double* at(int layer, int slot) const {
    return values_ + ((layer - 1) * slots + slot) * cells_;
  }

 private:
  bool diode_ = false, changes_field_ = false;
  std::ptrdiff_t cells_ = 0;
  double* values_ = nullptr;
};

}  // namespace mhd
