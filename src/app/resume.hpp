// Decides how a run meets what is already in its directory.
#pragma once

#include "app/command_line.hpp"
#include "app/console.hpp"
#include "io/checkpoint.hpp"
#include "io/run_directory.hpp"

namespace mhd {

/// With --restart, moves the simulation to the chosen checkpoint, if there is one, and returns its
/// record. It changes no file. Collective.
std::optional<RunRecord> resume(Simulation& simulation, const RunDirectory& directory,
                                const CommandLine& line, Console& console);

/// Makes way for a new run's files, or throws InputError rather than lose a run. It changes no file
/// of a run that stays `resumed`. Collective.
void make_way(const RunDirectory& directory, const CommandLine& line, const OutputSettings& output,
              std::optional<RunRecord>& resumed, Console& console);

/// Clears the directory of what was written after the checkpoint that has this record. Collective.
void go_back(const RunDirectory& directory, const RunRecord& record, Console& console);

}  // namespace mhd
