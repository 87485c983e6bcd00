// Viscosity with its heating.
//
// The stress is linear in the velocity, so the recursion runs on the velocity's time integral W,
// and each stage's momentum is the first plus the force of W. The energy takes no part in the
// stages: the stress of W works on the mean of the first and the last velocity. That matches the
// change of the kinetic energy cell by cell, however stiff the step. For this, nu is held at its
// value in the middle of the super-step.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kViscosity;

}  // namespace mhd
