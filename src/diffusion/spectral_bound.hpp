// Turns the cells' diffusivities into an upper bound on the spectral radius of curl(chi curl).
//
// Ohmic and ambipolar diffusion together dissipate no faster than Ohmic diffusion with
// chi_a = eta_a + eta_ad B^2, so a bound for that operator holds for both.
#pragma once

#include "boundary/poles.hpp"

namespace mhd {

class SpectralBound {
 public:
  SpectralBound(const Mesh& mesh, const Poles& poles, bool tensor);

  /// What multiplies chi_a in each cell, ghosts included, before the largest is taken. It has no
  /// values on a uniform grid.
  [[nodiscard]] const Field& weight(int a) const { return weights_[a]; }

  /// Collective: the bound, from this rank's largest weighted chi_a.
  [[nodiscard]] double from_largest(std::array<double, 3> largest) const;

 private:
  const Mesh& mesh_;
  VectorField weights_;
};

}  // namespace mhd
