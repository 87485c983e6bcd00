// From a solution in formulas to a state on the whole block.
#pragma once

#include "boundary/boundaries.hpp"

namespace mhd {

/// The cheaper rule under which the initial B has no divergence. Throws InputError if it has one
/// under both. Collective.
FaceRule choose_face_rule(const Mesh& mesh, const Solution& initial, double time);

/// The state has the ghosts of its field only. Collective; throws InputError.
State put_on_grid(const Mesh& mesh, Boundaries& boundaries, const Solution& solution, FaceRule rule,
                  double time);

/// Throws InputError if a periodic boundary has cut through the initial field.
void refuse_broken_seam(const Mesh& mesh, const State& state, const Solution& initial);

}  // namespace mhd
