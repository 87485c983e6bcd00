// All terms that there are.
#pragma once

#include "terms/term.hpp"

namespace mhd {

/// Those of a problem. Split ones come from the outermost in Strang's splitting on.
Terms make_terms(BoundaryConditions& conditions);

/// What those need together.
Needs needs_of_terms(const Settings& settings);

}  // namespace mhd
