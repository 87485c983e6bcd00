// Ideal MHD with gravity and rotation: the Godunov scheme of each Runge-Kutta stage.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kFlow;

}  // namespace mhd
