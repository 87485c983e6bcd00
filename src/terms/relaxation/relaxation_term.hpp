// Thermal relaxation, dT/dt = (T_0 - T) / tau. It is solved exactly for the tau in the middle of a
// step and a T_0 that is linear in time, so it is stable and does not overshoot, however long the
// step.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kRelaxation;

}  // namespace mhd
