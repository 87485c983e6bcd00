// Reads a snapshot of the same domain onto a block, at whatever resolution it has.
#pragma once

#include "io/hdf5_file.hpp"
#include "state/block.hpp"

namespace mhd {

/// Throws std::runtime_error unless the two boundaries of a shearing box have slid as far at that
/// time as in the snapshot.
void check_slide(const Hdf5Reader& file, const Block& block, double time);

/// Fills the interior of `state`, with the pressure in the place of the energy, for a run that
/// starts at `time`. Returns the added rows that the file has. It reads only the part that the
/// block overlaps. Throws std::runtime_error with the cause, on this rank alone.
std::vector<int> read_snapshot(const Path& path, const Block& block, double time,
                               const State& state, bool extrapolates);

}  // namespace mhd
