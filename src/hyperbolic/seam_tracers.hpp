// The tracers' fluxes through the radial ends of a shearing box.
#pragma once

#include "boundary/shear.hpp"

namespace mhd {

/// `fluxes` are those that each end found for itself, and `changes` what is added to them. For the
/// tracers, from slot `first` on, this sets the changes so that the changed mass flux carries them,
/// both ends pass the same amount along each orbit, and no concentration leaves its range.
void carry_tracers_across(const Mesh& mesh, Shear& shear, const State& state, int first,
                          const Shear::Sheets& fluxes, const Shear::Sheets& changes);

}  // namespace mhd
