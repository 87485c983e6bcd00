// Damping zones: dq/dt = rate (target - q) for any of rho, p and v. It is solved exactly for a
// target that is linear in time, so it is stable and does not overshoot, however long the step.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kDamping;

}  // namespace mhd
