// The keys of an equilibrium, and their reader. The step itself keeps it.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kEquilibrium;

}  // namespace mhd
