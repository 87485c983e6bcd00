#include "app/recorder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "base/error.hpp"
#include "terms/kind.hpp"

namespace mhd {
namespace {

/// Output times are sums and products of rounded numbers; within this share they are the same time.
constexpr double kSlack = 1e-9;

/// The names of `items` after those of the first columns.
std::vector<std::string> column_names(std::vector<std::string> names, const auto& items) {
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

}  // namespace

Recorder::Recorder(Simulation& simulation, const RunDirectory& directory,
                   const std::optional<RunRecord>& resumed)
    : simulation_(simulation),
      settings_(simulation.settings()),
      directory_(directory),
      record_(resumed.value_or(RunRecord{{}, {}, -1, -1, {}})),
      checkpoint_step_(resumed ? resumed->progress.step : -1),
      history_(directory.path() / "history.csv",
               column_names({kStandardColumns.begin(), kStandardColumns.end()},
                            settings_.output.columns),
               simulation.domain().communicator(),
               resumed ? std::optional(resumed->history_step) : std::nullopt),
      snapshots_(simulation.base(), settings_.output.snapshots, settings_.title, directory.path(),
                 record_.series[""]) {
  for (const SeriesSettings& slice : settings_.output.slices) {
    slices_.emplace_back(simulation.base(), slice, settings_.title, directory.series(slice.name),
                         record_.series[slice.name]);
  }
  for (const SeriesSettings& average : settings_.output.averages) {
    std::vector<std::string> first(kAverageColumns.begin(), kAverageColumns.end());
    first.push_back(fmt::format("x{}", average.along + 1));
    averages_.emplace_back(
        directory.average(average.name), column_names(first, average.variables),
        simulation.domain().communicator(),
        resumed ? std::optional(resumed->progress.step - (resumed->unwritten ? 1 : 0))
                : std::nullopt);
  }
  record_.tables = table_checksums(settings_);
  for (const Keeper* keeper : keepers()) {
    const std::vector<std::string> columns = keeper->columns(settings_);
    if (columns.empty()) continue;
    term_tables_.emplace_back(
        keeper, History(directory.path() / fmt::format("{}.csv", keeper->name), columns,
                        simulation.domain().communicator(),
                        resumed ? std::optional(resumed->history_step) : std::nullopt));
  }
}

void Recorder::start() {
  history_.start();
  for (const History& average : averages_) average.start();
  for (const auto& [keeper, table] : term_tables_) table.start(true);
  snapshots_.write_indexes();
  for (Snapshots& slice : slices_) slice.write_indexes();
  directory_.write_problem(settings_.resolved);
  if (record_.unwritten) write_unwritten();
  if (checkpoint_step_ >= 0) return;
  write_row();
  if (settings_.output.write_snapshots) write_series(snapshots_);
  write_reduced(std::nullopt);
}

double Recorder::next_landing() const {
  const TimeSettings& span = settings_.time;
  const double now = simulation_.progress().time;
  double next = span.end;
  if (const auto every = settings_.output.snapshots.every) {
    double count = std::floor((now - span.start) / *every + kSlack) + 1;
    while (span.start + count * *every <= now) ++count;
    next = span.start + count * *every;
  }
  const auto& times = settings_.output.snapshot_times;
  if (const auto listed = std::ranges::upper_bound(times, now); listed != times.end())
    next = *listed;
  return next < span.end - 1e-12 * (span.end - span.start) ? next : span.end;
}

bool Recorder::passed(double before, double every) const {
  const auto count = [&](double time) {
    return std::floor((time - settings_.time.start) / every + kSlack);
  };
  return every == 0 || count(simulation_.progress().time) > count(before);
}

void Recorder::write_unwritten() {
  const OutputSettings& output = settings_.output;
  const auto [before, landed] = *record_.unwritten;
  const bool ended = simulation_.progress().time == settings_.time.end;
  if (passed(before, output.history_every) || ended) write_row();
  if (landed && output.write_snapshots) write_series(snapshots_);
  write_reduced(ended ? std::nullopt : std::optional(before));
  record_.unwritten.reset();
}

void Recorder::write_due(bool checkpoint_due) {
  const double before = record_.unwritten->from;
  write_unwritten();
  const std::optional<double>& every = settings_.output.checkpoint_every;
  if (!checkpoint_due && !(every && passed(before, *every))) return;
  write_checkpoint();
  prune_checkpoints();
}

void Recorder::close(bool finished) {
  if (finished) write_row();
  // A stopped run always leaves one. Its last outputs come after it, so that a restart drops them.
  if (settings_.output.checkpoints || !finished) write_checkpoint();
  write_row();
  if (!finished && settings_.output.write_snapshots) write_series(snapshots_);
  prune_checkpoints();
}

/// The older checkpoints stay, since this one may be too near the failure to go on from.
std::string Recorder::rescue() {
  const Progress& progress = simulation_.progress();
  std::vector<std::string> kept;
  std::string trouble;
  const auto attempt = [&](const std::function<Path()>& write) {
    try {
      kept.push_back(write());
    } catch (const std::exception& error) {
      if (!is_shared(error, simulation_.domain().communicator().size())) throw;
      trouble += fmt::format("; {}", cause_of(error));
    }
  };
  simulation_.free_memory();
  // One of the start would only keep a restart from taking the mended initial state.
  if (progress.step > 0) {
    attempt([&] {
      write_checkpoint();
      return directory_.checkpoint(record_.number);
    });
  }
  attempt([&] {
    simulation_.prepare_last_output();
    write_series(snapshots_);
    return directory_.path() / snapshot_name(record_.series[""].snapshots.size() - 1,
                                             settings_.output.snapshots.single_precision);
  });
  if (kept.empty()) return "nothing more could be saved" + trouble;
  return fmt::format("the last good state, of t = {:.6g}, is in {}{}", progress.time,
                     fmt::join(kept, " and "), trouble);
}

void Recorder::prune_checkpoints() const {
  if (settings_.output.checkpoints) directory_.keep_checkpoints(settings_.output.keep);
}

void Recorder::write_row() {
  if (record_.history_step == simulation_.progress().step) return;
  directory_.check_lock();
  simulation_.catch_up();
  const Domain& domain = simulation_.domain();
  const Progress& progress = simulation_.progress();
  const Totals sums = totals(domain, simulation_.states());
  std::vector<double> values{progress.time,
                             progress.dt,
                             static_cast<double>(progress.stages),
                             sums.mass,
                             sums.momentum[0],
                             sums.momentum[1],
                             sums.momentum[2],
                             sums.energy,
                             sums.kinetic,
                             sums.magnetic,
                             relative_divergence(domain, simulation_.states().pick(&State::B),
                                                 domain.any().model.staggered)};
  SymbolSet used = 0;
  for (const Column& column : settings_.output.columns)
    used |= column.value.symbols() | column.where.symbols();
  const StateReaders reader = simulation_.readers(used);
  for (const Column& column : settings_.output.columns) {
    values.push_back(reduce(domain, column, reader, progress.time));
  }
  history_.append(progress.step, {values});
  for (auto& [keeper, table] : term_tables_) {
    const Keeper::Rows rows =
        keeper->rows(simulation_.conditions(), simulation_.states(), progress, progress.time);
    table.append(progress.step, rows.values, rows.names);
  }
  record_.history_step = progress.step;
}

void Recorder::write_series(Snapshots& snapshots) {
  const std::vector<SnapshotRecord>& written = record_.series[snapshots.series().name].snapshots;
  if (!written.empty() && written.back().step == simulation_.progress().step) return;
  directory_.check_lock();
  simulation_.catch_up();
  snapshots.write(simulation_.domain(), simulation_.readers(snapshots.series().symbols()),
                  simulation_.states(), simulation_.progress());
}

void Recorder::write_reduced(std::optional<double> before) {
  const auto due = [&](const SeriesSettings& series) {
    return !before || (series.every && passed(*before, *series.every));
  };
  for (Snapshots& slice : slices_) {
    if (due(slice.series())) write_series(slice);
  }
  const Domain& domain = simulation_.domain();
  const Progress& progress = simulation_.progress();
  for (size_t n = 0; n < averages_.size(); ++n) {
    const SeriesSettings& average = settings_.output.averages[n];
    if (!due(average)) continue;
    directory_.check_lock();
    simulation_.catch_up();
    const int d = domain.any().grid.storage_axis(average.along);
    const std::vector<double>& faces = domain.any().grid.axis(d).faces;
    std::vector<std::vector<double>> rows;
    for (size_t i = 1; i < faces.size(); ++i)
      rows.push_back({progress.time, (faces[i - 1] + faces[i]) / 2});
    const StateReaders reader = simulation_.readers(average.symbols());
    for (const OutputVariable& variable : average.variables) {
      const std::vector<double> means = profile(domain, variable.value, d, reader, progress.time);
      for (size_t i = 0; i < rows.size(); ++i) rows[i].push_back(means[i]);
    }
    averages_[n].append(progress.step, rows);
  }
}

void Recorder::write_checkpoint() {
  if (checkpoint_step_ == simulation_.progress().step) return;
  directory_.check_lock();
  RunRecord record = record_;
  record.progress = simulation_.progress();
  record.problem = settings_.resolved;
  record.mesh = simulation_.mesh_history();
  record.number += 1;
  history_.flush();
  for (const History& average : averages_) average.flush();
  for (const auto& [keeper, table] : term_tables_) table.flush();
  mhd::write_checkpoint(directory_.checkpoint(record.number), simulation_.domain(),
                        simulation_.running_states(), record);
  record_.number = record.number;
  checkpoint_step_ = record.progress.step;
}

}  // namespace mhd
