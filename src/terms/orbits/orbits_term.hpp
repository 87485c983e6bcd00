// Orbital advection (Masset 2000; Mignone et al. 2012). The motion along the azimuth is split into
// a velocity w that is the same all around each ring, and the rest. This term moves the rings by w,
// and the Runge-Kutta stages do the rest, so that w does not limit the step. In a shearing box w is
// that of its orbits; elsewhere, each ring's mean.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kOrbits;

}  // namespace mhd
