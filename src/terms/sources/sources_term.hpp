// The sources of mass, momentum and energy that a problem gives. Gas that they add has no tracers,
// and gas that they remove takes its own along.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kSources;

}  // namespace mhd
