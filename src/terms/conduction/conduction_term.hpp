// Thermal conduction, in all directions and along the field. It is not linear, so the recursion of
// a super-step runs on the energy itself.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kConduction;

}  // namespace mhd
