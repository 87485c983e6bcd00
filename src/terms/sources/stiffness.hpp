// How fast the user's sources act on the state that they depend on.
#pragma once

#include "settings/settings.hpp"

namespace mhd {

/// A formula for the size of the eigenvalues of the sources' Jacobian J in a cell, or zero if they
/// do not depend on the gas. It is the largest sum of sqrt|J_ij J_ji| over j, which no choice of
/// units changes. It is exact for a drag and for an oscillation. `volume` is that of the grid.
Formula stiffness_of(const Settings& settings, double volume);

}  // namespace mhd
