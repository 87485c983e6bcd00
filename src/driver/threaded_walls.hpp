// Refuses a field through a conducting wall where the scheme cannot hold it there.
#pragma once

#include "state/prescribed.hpp"

namespace mhd {

/// For the initial state, with its ghosts. Throws InputError. Collective.
void check_threaded_walls(const Mesh& mesh, const Settings& settings, const State& state,
                          FaceRule rule);

}  // namespace mhd
