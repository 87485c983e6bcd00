// A reduced speed of light c, which gives the field the inertia B^2/c^2 (Boris 1970):
//
//     (rho + B^2/c^2) dv/dt + rho (v . grad) v = the forces,
//
// with the derivative at a fixed place. No steady state changes. This is the simplified form of
// Gombosi et al. (2002) without its term in the change of the inertia, which makes that ill-posed
// in fast flows.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kAlfvenLimit;

}  // namespace mhd
