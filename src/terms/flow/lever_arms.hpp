// Mends what comes of a face's lever arm being shorter than its cell's, by a quarter beside an
// axis. The flux of angular momentum needs that arm to be exact in a uniform flow. Both corrections
// are fluxes, and so conserve it.
#pragma once

#include "terms/flow/riemann_rows.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class LeverArms {
 public:
  explicit LeverArms(SweepSetup& setup);

  [[nodiscard]] constexpr bool any(int d) const { return !arms_[d].empty(); }
  /// Along a ring, momentum moves slower than mass by the share e that the arm lacks. Above the
  /// Mach number 1/sqrt(e), ripples would grow the faster the shorter they are. So there, that
  /// share of the ram pressure is taken from the next ring outward, which in a smooth flow has the
  /// same.
  MHD_HOST_DEVICE void damp_ram_ripples(const Tile& tile, const RiemannRow& row) const;
  /// What stays behind in a cell that runs empty would spin up as a power of its density. So thin
  /// gas that flows into far denser gas leaves with its own cell's arm.
  MHD_HOST_DEVICE void keep_spin(const Tile& tile, const RiemannRow& row) const;

 private:
  struct Arm {
    int component;
    Separable in_cell, inverse_on_face;
  };

  /// For the momentum across a face, along an axis on which its arm depends.
  struct Lack {
    int axis;
    /// The cell's arm over the face's, less one; and the way to the cell with a longer one.
    AxisTable share, outward;
  };

  std::array<std::span<const Arm>, 3> arms_;
  std::array<std::span<const Lack>, 3> lacks_;
};

}  // namespace mhd
