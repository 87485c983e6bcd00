// Decides what a run writes and when. All member functions are collective.
#pragma once

#include "app/console.hpp"
#include "app/simulation.hpp"
#include "io/checkpoint.hpp"
#include "io/history.hpp"
#include "io/run_directory.hpp"

namespace mhd {

class Recorder {
 public:
  /// `resumed` is the record of the checkpoint that the simulation goes on from, if any. It
  /// changes no file.
  Recorder(Simulation& simulation, const RunDirectory& directory,
           const std::optional<RunRecord>& resumed);

  /// Writes the first files, or makes those of a resumed run end at its checkpoint.
  void start();
  /// The next time that a step must land on.
  [[nodiscard]] double next_landing() const;

  /// After each step, from the time `before`. A checkpoint then says that its outputs are due.
  void note_step(double before, bool landed) { record_.unwritten = {before, landed}; }
  /// Writes those.
  void write_due(bool checkpoint_due);
  /// Ends the history and writes a checkpoint, unless that is done or turned off.
  void close(bool finished);
  /// After a failure: keeps the last good state, and returns a clause that says where.
  std::string rescue();

 private:
  [[nodiscard]] bool passed(double before, double every) const;
  /// Unless it has this step already.
  void write_series(Snapshots& snapshots);
  void write_unwritten();
  /// Slices and averages: those that are due after a step from `before`, or all.
  void write_reduced(std::optional<double> before);
  void write_row();
  void write_checkpoint();
  void prune_checkpoints() const;

  Simulation& simulation_;
  const Settings& settings_;
  const RunDirectory& directory_;
  RunRecord record_;
  std::int64_t checkpoint_step_;
  History history_;
  Snapshots snapshots_;
  std::vector<Snapshots> slices_;
  std::vector<History> averages_;
  std::vector<std::pair<const Keeper*, History>> term_tables_;
};

}  // namespace mhd
