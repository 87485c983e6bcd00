// Checkpoints: all that a run needs to go on bit for bit, on any number of ranks. The format is
// described in docs/output.md; a change to it needs a new version and a reader for the old ones.
#pragma once

#include "io/snapshots.hpp"
#include "levels/regridder.hpp"
#include "step/progress.hpp"

namespace mhd {

/// A step whose outputs are yet to be written.
struct UnwrittenStep {
  /// The time from which it came, and whether it has landed on a snapshot's.
  double from = 0;
  bool landed = false;
};

/// A checksum of each table's numbers, by its name.
using TableChecksums = std::map<std::string, std::uint64_t>;
TableChecksums table_checksums(const Settings& settings);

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
  MeshHistory mesh{};
  TableChecksums tables{};
  std::optional<UnwrittenStep> unwritten{};
};

/// Collective.
void write_checkpoint(const Path& path, const Domain& domain, const States& states,
                      const RunRecord& record);

/// Everything is collective. It throws DamagedFile if the file is damaged, another RunError if it
/// cannot be read, and InputError if it belongs to another grid or other variables.
class StoredRun {
 public:
  /// `base` is the problem's grid without levels.
  StoredRun(Path path, const Domain& base);

  [[nodiscard]] const RunRecord& record() const { return record_; }
  /// The text of the Keeper of that name, which is not in the record yet.
  [[nodiscard]] const std::string& kept(const std::string& name) const { return kept_.at(name); }
  /// If the run had refinement.
  [[nodiscard]] const std::optional<BrickTree>& tree() const { return tree_; }
  /// On a domain with that tree, or else on the base grid. They have no ghosts.
  [[nodiscard]] States states(const Domain& domain) const;

 private:
  Path path_;
  RunRecord record_;
  std::map<std::string, std::string> kept_;
  std::optional<BrickTree> tree_;
  std::map<std::string, std::uint64_t> checksums_;
};

}  // namespace mhd
