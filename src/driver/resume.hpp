// Decides how a run meets what is already in its directory.
#pragma once

#include "driver/command_line.hpp"
#include "driver/console.hpp"
#include "io/checkpoint.hpp"
#include "io/run_directory.hpp"

namespace mhd {

/// With --restart, moves the simulation to the chosen checkpoint, if there is one, and returns its
/// record. It changes no file. Collective.
std::optional<RunRecord> resume(Simulation& simulation, const RunDirectory& directory,
                                const CommandLine& line, Console& console);

/// Makes way for the run's files, or throws InputError rather than lose a run. Collective.
void make_way(const RunDirectory& directory, const CommandLine& line, const OutputSettings& output,
              std::optional<RunRecord>& resumed, Console& console);

}  // namespace mhd
