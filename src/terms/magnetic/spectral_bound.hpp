// Turns the cells' diffusivities into an upper bound on the spectral radius of curl(chi curl).
//
// Ohmic and ambipolar diffusion together dissipate no faster than Ohmic diffusion with
// chi_a = eta_a + eta_ad B^2, so a bound for that operator holds for both.
#pragma once

#include <cmath>

#include "state/block.hpp"

namespace mhd {

class SpectralBound {
 public:
  /// For the cells and `reach` layers of ghosts.
  SpectralBound(const Block& block, bool tensor, int reach);

  /// What multiplies chi_a in each cell, ghosts included, before the largest is taken. It has no
  /// values on a uniform grid.
  [[nodiscard]] const VectorField& weights() const { return weights_; }

  /// What then multiplies the block's largest, so that it compares with those of other levels.
  [[nodiscard]] double level_weight() const {
    return block_.grid.uniform() ? std::ldexp(1.0, 2 * block_.grid.level().own) : 1;
  }
  /// The bound, from the largest weighted chi_a of the whole grid.
  [[nodiscard]] double from_largest(const std::array<double, 3>& largest) const;

 private:
  const Block& block_;
  VectorField weights_;
};

}  // namespace mhd
