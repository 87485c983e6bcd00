// Ideal MHD with gravity and rotation: the Godunov scheme of each Runge-Kutta stage.
#pragma once

#include "terms/term.hpp"

namespace mhd {

extern const TermKind kFlow;

}  // namespace mhd
