// Reads a snapshot of the same domain onto this rank's block, at whatever resolution it has.
#pragma once

#include "io/files.hpp"
#include "state/mesh.hpp"

namespace mhd {

/// Fills the interior of `state`, with the pressure in the place of the energy. Each rank reads
/// only the part that it overlaps. Throws std::runtime_error with the cause, on this rank alone.
void read_snapshot(const Path& path, const Mesh& mesh, const State& state);

}  // namespace mhd
