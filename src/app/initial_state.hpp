// From a solution in formulas to a state on the whole grid.
#pragma once

#include "domain/ghosts.hpp"

namespace mhd {

/// The cheaper rule under which the initial B has no divergence. Throws InputError if it has one
/// under both. Collective.
FaceRule choose_face_rule(const Domain& domain);

/// The state has the ghosts of its field only. Collective; throws InputError.
States put_on_grid(Ghosts& ghosts, const Solution& solution, FaceRule rule, double time);

/// The same for the problem's start, from its formulas or its snapshot.
States initial_state(Ghosts& ghosts, FaceRule rule);

}  // namespace mhd
