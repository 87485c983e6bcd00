// Checkpoints: all that a run needs to go on bit for bit, on any number of ranks. The format is
// described in docs/output.md; a change to it needs a new version and a reader for the old ones.
#pragma once

#include "io/snapshots.hpp"
#include "step/progress.hpp"

namespace mhd {

struct RunRecord {
  Progress progress;
  /// The snapshots under "", and each slice under its name.
  std::map<std::string, SeriesRecord> series;
  /// The step of the last row that the history had.
  std::int64_t history_step = -1;
  /// The checkpoint's number in its run.
  int number = 0;
  /// The resolved problem file.
  std::string problem;
};

/// Collective.
void write_checkpoint(const Path& path, const Domain& domain, const States& states,
                      const RunRecord& record);

/// Collective; fills the interior of `states`. Throws DamagedFile if the file is damaged, another
/// RunError if it cannot be read, and InputError if it belongs to another grid or other variables.
RunRecord read_checkpoint(const Path& path, const Domain& domain, States& states);

}  // namespace mhd
