// Reconstruction weights for cells of any widths and any volume element (Mignone 2014).
#pragma once

#include <array>
#include <vector>

#include "base/choices.hpp"

namespace mhd {

/// Five cells around the one in question, with lengths in units of its width and measured from its
/// centre. `moments[c][n]` is the mean of x^n over cell c, weighted by the volume element.
using StencilMoments = std::array<std::array<double, 5>, 5>;

/// The weights in the order that physics/reconstruction.hpp gives.
std::vector<double> reconstruction_weights(Reconstruction method, const StencilMoments& moments);

}  // namespace mhd
