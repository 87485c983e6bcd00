#include "driver/recorder.hpp"

#include <cmath>

namespace mhd {
namespace {

/// Output times are sums and products of rounded numbers; within this share they are the same time.
constexpr double kSlack = 1e-9;

}  // namespace

Recorder::Recorder(Simulation& simulation, const RunDirectory& directory,
                   const std::optional<RunRecord>& resumed)
    : simulation_(simulation),
      settings_(simulation.settings()),
      directory_(directory),
      record_(resumed.value_or(RunRecord{{}, {}, -1, -1, {}})),
      checkpoint_step_(resumed ? resumed->progress.step : -1),
      history_(directory.path() / "history.csv", settings_.output.columns,
               simulation.mesh().communicator(),
               resumed ? std::optional(resumed->history_step) : std::nullopt),
      snapshots_(simulation.mesh(), settings_.title, directory.path(), record_.snapshots) {
  simulation.mesh().communicator().on_root(
      [&] { write_file(directory.path() / "config.yaml", settings_.resolved); });
  if (resumed) return;
  write_row();
  if (settings_.output.snapshots) write_snapshot();
}

double Recorder::next_landing() const {
  const TimeSettings& span = settings_.time;
  const double now = simulation_.progress().time;
  double next = span.end;
  if (const auto every = settings_.output.snapshot_every) {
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

void Recorder::after_step(double before, double landing, bool checkpoint_due) {
  const OutputSettings& output = settings_.output;
  const double now = simulation_.progress().time;
  if (passed(before, output.history_every) || now == settings_.time.end) write_row();
  if (now == landing && output.snapshots) write_snapshot();
  if (checkpoint_due || (output.checkpoint_every && passed(before, *output.checkpoint_every))) {
    write_checkpoint();
  }
}

void Recorder::close(bool finished) {
  const std::int64_t step = simulation_.progress().step;
  if (finished && record_.history_step != step) write_row();
  // A stopped run always leaves one. Its last row comes after it, so that a restart drops that row.
  if ((settings_.output.checkpoints || !finished) && checkpoint_step_ != step) write_checkpoint();
  if (record_.history_step != step) write_row();
}

void Recorder::write_row() {
  const Mesh& mesh = simulation_.mesh();
  const Progress& progress = simulation_.progress();
  const Totals sums = totals(mesh, simulation_.state());
  std::vector<double> values{
      progress.time,
      progress.dt,
      static_cast<double>(progress.stages),
      sums.mass,
      sums.momentum[0],
      sums.momentum[1],
      sums.momentum[2],
      sums.energy,
      sums.kinetic,
      sums.magnetic,
      relative_divergence(mesh, simulation_.state().B, mesh.model.staggered)};
  SymbolSet used = 0;
  for (const Column& column : settings_.output.columns)
    used |= column.value.symbols() | column.where.symbols();
  const StateReader reader = simulation_.reader(used);
  for (const Column& column : settings_.output.columns) {
    values.push_back(reduce(mesh, column, reader, progress.time));
  }
  history_.append(progress.step, values);
  record_.history_step = progress.step;
}

Path Recorder::write_snapshot() {
  const Progress& progress = simulation_.progress();
  return snapshots_.write(simulation_.reader(kState), {progress.time, progress.dt, progress.step});
}

void Recorder::write_checkpoint() {
  record_.progress = simulation_.progress();
  record_.snapshots = snapshots_.records();
  record_.problem = settings_.resolved;
  record_.number += 1;
  history_.flush();
  mhd::write_checkpoint(directory_.checkpoint(record_.number), simulation_.mesh(),
                        simulation_.state(), record_);
  checkpoint_step_ = record_.progress.step;
  if (settings_.output.checkpoints) directory_.keep_checkpoints(settings_.output.keep);
}

}  // namespace mhd
