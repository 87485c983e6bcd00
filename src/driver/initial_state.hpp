// From a solution in formulas to a state on the whole block.
#pragma once

#include "boundary/boundaries.hpp"

namespace mhd {

/// The cheaper rule under which the initial B has no divergence. Throws InputError if it has one
/// under both. Collective.
FaceRule choose_face_rule(const Mesh& mesh, const Settings& settings);

/// The state has the ghosts of its field only. Collective; throws InputError.
State put_on_grid(const Mesh& mesh, Boundaries& boundaries, const Solution& solution, FaceRule rule,
                  double time);

/// The same for the problem's start, from its formulas or its snapshot.
State initial_state(const Mesh& mesh, Boundaries& boundaries, const Settings& settings,
                    FaceRule rule);

}  // namespace mhd
