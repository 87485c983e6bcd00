// Reads a snapshot of the same domain onto this rank's block, at whatever resolution it has.
#pragma once

#include "io/files.hpp"
#include "state/mesh.hpp"

namespace mhd {

/// Fills the interior of `state`, with the pressure in the place of the energy, for a run that
/// starts at `time`. Returns the tracers that the file has. Each rank reads only the part that it
/// overlaps. Throws std::runtime_error with the cause, on this rank alone.
std::vector<int> read_snapshot(const Path& path, const Mesh& mesh, double time, const State& state);

}  // namespace mhd
