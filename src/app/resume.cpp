#include "app/resume.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "input/read_settings.hpp"

namespace mhd {
namespace {

RunRecord load(Simulation& simulation, const Path& path, Console& console) {
  const Settings& settings = simulation.settings();
  const StoredRun stored(path, simulation.base());
  RunRecord record = stored.record();
  if (record.progress.time > settings.time.end) {
    throw InputError(
        fmt::format("time.end: {} is already at t = {}", path.string(), record.progress.time));
  }
  const std::vector<std::string> warnings = simulation.resume(stored);
  console.say(fmt::format("Going on from {}, at t = {:.6g}, step {}", path.string(),
                          record.progress.time, record.progress.step));
  for (const std::string& change : changed_settings(record.problem, settings.resolved))
    console.say("  changed " + change);
  for (const auto& [name, sum] : table_checksums(settings)) {
    if (record.tables.contains(name) && record.tables.at(name) != sum)
      console.warn(
          fmt::format("changed tables.{}: its numbers are not those of the run so far", name));
  }
  for (const std::string& warning : warnings) console.warn(warning);
  return record;
}

void refuse_changed_layout(const SeriesSettings& series, const RunRecord& record,
                           const std::string& key) {
  const auto found = record.series.find(series.name);
  if (found == record.series.end() || found->second.snapshots.empty() ||
      found->second.layout == layout_of(series))
    return;
  throw InputError(fmt::format("{}: the files so far have {}, which a restart cannot change", key,
                               found->second.layout));
}

}  // namespace

std::optional<RunRecord> resume(Simulation& simulation, const RunDirectory& directory,
                                const CommandLine& line, Console& console) {
  if (!line.restart) return std::nullopt;
  if (!line.restart->empty()) {
    simulation.domain().communicator().on_root([&] { read_file(*line.restart, 1); });
    try {
      return load(simulation, *line.restart, console);
    } catch (const DamagedFile& damage) {
      throw InputError(fmt::format("{} is damaged: {}", *line.restart, damage.what()));
    }
  }
  const std::vector<int> numbers = directory.checkpoints();
  for (const int number : numbers) {
    try {
      return load(simulation, directory.checkpoint(number), console);
    } catch (const DamagedFile& damage) {
      console.warn(
          fmt::format("{} is damaged: {}", directory.checkpoint(number).string(), damage.what()));
    }
  }
  if (numbers.empty()) return std::nullopt;
  throw RunError("every checkpoint in " + directory.path().string() + " is damaged");
}

void make_way(const RunDirectory& directory, const CommandLine& line, const OutputSettings& output,
              std::optional<RunRecord>& resumed, Console& console) {
  if (resumed && (line.restart->empty() || directory.contains(*line.restart))) {
    refuse_changed_layout(output.snapshots, *resumed, "output.snapshots");
    for (const SeriesSettings& slice : output.slices)
      refuse_changed_layout(slice, *resumed, "output.slices." + slice.name);
    return;
  }
  // A run that branches off another starts its own numbering and history.
  resumed.reset();
  if (!directory.holds_run()) return;
  if (output.overwrite) {
    if (line.restart) directory.refuse_own_files({*line.restart});
    directory.remove_run();
  } else if (line.restart && line.restart->empty() && !directory.ended_cleanly()) {
    const Path aside = directory.set_run_aside();
    console.warn(
        "the run here ended before its first checkpoint; it starts afresh, and its files move to " +
        aside.string());
  } else {
    throw InputError(fmt::format(
        "output.directory: {} already holds a run{}; choose another directory or set "
        "output.overwrite=true",
        directory.path().string(), line.restart ? "" : ", which --restart would go on with"));
  }
}

void go_back(const RunDirectory& directory, const RunRecord& record, Console& console) {
  std::map<std::string, size_t> counts;
  for (const auto& [name, series] : record.series) counts[name] = series.snapshots.size();
  const Path aside = directory.rewind(counts, record.number);
  if (!aside.empty())
    console.warn("the later checkpoints, and what was written with them, move to " +
                 aside.string());
}

}  // namespace mhd
