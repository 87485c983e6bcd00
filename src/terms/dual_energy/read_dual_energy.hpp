// The key, the row and the memory of dual energy. The step itself applies it.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kDualEnergy;

}  // namespace mhd
