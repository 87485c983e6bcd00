#include "app/run.hpp"

#include <fmt/format.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "app/build_info.hpp"
#include "app/load_settings.hpp"
#include "app/memory.hpp"
#include "app/memory_limits.hpp"
#include "app/recorder.hpp"
#include "app/resume.hpp"
#include "app/stop_signals.hpp"
#include "base/error.hpp"

namespace mhd {
namespace {

constexpr int kStepsPerWatch = 100;

using Json = nlohmann::ordered_json;

void warn_of(const std::vector<std::string>& warnings, Console& console) {
  for (const std::string& warning : warnings) console.warn(warning);
}

/// The time loop, and the summary of how it ended.
class TimeLoop {
 public:
  TimeLoop(Simulation& simulation, Recorder& recorder, Console& console,
           const Stopwatch& since_launch)
      : simulation_(simulation),
        communicator_(simulation.domain().communicator()),
        recorder_(recorder),
        console_(console),
        since_launch_(since_launch),
        first_(simulation.progress()),
        first_traffic_(communicator_.traffic()),
        clock_(simulation.domain().maxima().watch([this] { return look_at_clock(); })) {}

  /// Returns why it stopped early, or nothing.
  std::string run() {
    const Settings& settings = simulation_.settings();
    const Progress& progress = simulation_.progress();
    std::string reason;
    while (progress.time < settings.time.end) {
      if (settings.time.max_steps && progress.step >= *settings.time.max_steps)
        reason = "time.max_steps";
      if (!reason.empty()) return reason;
      this_step_ = {};
      const Progress before = progress;
      const double landing = recorder_.next_landing();
      warn_of(simulation_.advance(landing), console_);
      recorder_.note_step(before.time, progress.time == landing);
      const Stopwatch regridding;
      simulation_.regrid(progress.time == landing);
      regrid_seconds_ += regridding.seconds();
      if (progress.step % kStepsPerWatch == 0) warn_of(simulation_.watch_gas(), console_);
      const std::vector<double> clock = clock_.latest();
      if (clock[kOutOfMemory] != 0) throw RunError("out of memory; use fewer cells or more nodes");
      if (clock[kCheckpointDue] != 0) since_checkpoint_ = {};
      recorder_.write_due(clock[kCheckpointDue] != 0);
      if (before.floored_cells == 0 && progress.floored_cells > 0) {
        console_.warn(fmt::format("floors changed {} cells in step {}, which breaks conservation",
                                  progress.floored_cells, progress.step));
      }
      seconds_ = stopwatch_.seconds();
      console_.progress(simulation_, first_, seconds_);
      if (clock[kSignal] != 0)
        reason = fmt::format("a signal ({})", strsignal(static_cast<int>(clock[kSignal])));
      if (clock[kOutOfTime] != 0) reason = "time.wall_limit";
    }
    return "";
  }

  [[nodiscard]] Json summary(const char* status, int ranks) const {
    const Progress& progress = simulation_.progress();
    const double cells = simulation_.domain().cells();
    const auto steps = static_cast<double>(progress.step - first_.step);
    const Traffic& traffic = communicator_.traffic();
    const auto each_step = [&](std::int64_t Traffic::*count) {
      return steps > 0 ? static_cast<double>(traffic.*count - first_traffic_.*count) / steps : 0;
    };
    Json summary{
        {"status", status},
        {"steps", progress.step},
        {"time", progress.time},
        {"cells", static_cast<std::int64_t>(cells)},
        {"cell_steps", progress.cell_steps},
        {"ranks", ranks},
        {"device", name_of(simulation_.domain().settings().device)},
        {"wall_seconds", seconds_},
        {"cell_steps_per_second",
         steps > 0 ? static_cast<double>(progress.cell_steps - first_.cell_steps) / seconds_ : 0},
        {"diffusion_stages", progress.diffusion_stages},
        {"fallback_cells", progress.fallback_cells},
        {"floored_cells", progress.floored_cells},
        {"floored_mass", progress.floored_mass},
        {"dual_energy_cells", progress.energy_repairs.cells},
        {"dual_energy_added", progress.energy_repairs.energy},
        {"retried_steps", progress.retried_steps},
        {"per_step_on_rank_0",
         {{"messages", each_step(&Traffic::messages)},
          {"bytes", each_step(&Traffic::bytes)},
          {"reductions", each_step(&Traffic::reductions)}}},
        {"simd", simd_name()},
        {"version", version()}};
    if (const BrickTree* tree = simulation_.domain().layout().tree()) {
      summary["cells_by_level"] = tree->cells_by_level();
      summary["regrids"] = simulation_.mesh_history().changes;
      summary["regrid_seconds"] = regrid_seconds_;
    }
    if (!simulation_.settings().tables.empty()) summary["outside_tables"] = progress.table_excess;
    return summary;
  }

 private:
  /// What all ranks agree on with the last reduction of a step: a signal, the wall limit, a
  /// checkpoint by the clock, and a lack of memory.
  enum Clock { kSignal, kOutOfTime, kCheckpointDue, kOutOfMemory };
  [[nodiscard]] std::vector<double> look_at_clock() const {
    const Settings& settings = simulation_.settings();
    const auto& limit = settings.time.wall_seconds;
    const auto& minutes = settings.output.checkpoint_minutes;
    return {static_cast<double>(stop_signal()),
            flag(limit && since_launch_.seconds() + this_step_.seconds() >= *limit),
            flag(minutes && since_checkpoint_.seconds() >= 60 * *minutes),
            flag(memory_reserve_is_spent())};
  }

  Simulation& simulation_;
  const Communicator& communicator_;
  Recorder& recorder_;
  Console& console_;
  const Stopwatch& since_launch_;
  Stopwatch stopwatch_, since_checkpoint_, this_step_;
  double seconds_ = 0, regrid_seconds_ = 0;
  Progress first_;
  Traffic first_traffic_;
  Maxima::Later clock_;
};

void report_end(const Json& summary, const std::string& stopped_by, Console& console) {
  console.say(fmt::format(
      "{} at t = {:.6g} after {} steps, in {} ({:.3g} million cell-steps a second)",
      stopped_by.empty() ? "Finished" : "Stopped by " + stopped_by + " with a checkpoint",
      summary["time"].get<double>(), summary["steps"].get<std::int64_t>(),
      format_duration(summary["wall_seconds"]),
      summary["cell_steps_per_second"].get<double>() / 1e6));
  const auto count = [&](const char* key) { return summary[key].get<std::int64_t>(); };
  if (count("fallback_cells") + count("retried_steps") + count("floored_cells") > 0) {
    console.say(
        fmt::format("Repairs: {} cells at first order, {} steps shortened, {} cells floored",
                    count("fallback_cells"), count("retried_steps"), count("floored_cells")));
  }
  if (const double mass = summary["floored_mass"]; mass > 0)
    console.say(fmt::format("The density floor added a mass of {:.3g}", mass));
  if (count("dual_energy_cells") > 0) {
    console.say(
        fmt::format("The entropy set the pressure of {} cells, and added an energy of {:.3g}",
                    count("dual_energy_cells"), summary["dual_energy_added"].get<double>()));
  }
  if (!summary.contains("errors")) return;
  std::string line = "L1 errors:";
  for (const auto& [name, norms] : summary["errors"].items()) {
    line += fmt::format(" {} {:.3g}", name, norms["l1"].get<double>());
  }
  console.say(line);
}

void run_to_end(Simulation& simulation, Recorder& recorder, const RunDirectory& directory,
                Console& console, const Stopwatch& since_launch, int ranks, bool resumed) {
  const auto write = [&](const Json& summary) {
    directory.check_lock();
    simulation.domain().communicator().on_root([&] {
      write_file(directory.path() / "summary.json",
                 summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
    });
  };
  warn_of(simulation.watch_gas(), console);
  TimeLoop loop(simulation, recorder, console, since_launch);
  const auto write_failure = [&](const std::string& message) {
    Json summary = loop.summary("failed", ranks);
    summary["message"] = message;
    try {
      write(summary);
    } catch (const RunError&) {
      // The disk may be full; the first failure is the one to report.
    }
  };
  try {
    const std::string stopped_by = loop.run();
    warn_of(simulation.watch_gas(), console);
    // The last outputs may have called a table too.
    warn_of(simulation.watch_tables(), console);
    Json summary = loop.summary(stopped_by.empty() ? "finished" : "interrupted", ranks);
    if (!stopped_by.empty()) summary["stopped_by"] = stopped_by;
    recorder.close(stopped_by.empty());
    if (simulation.settings().exact) {
      for (const auto& [name, norms] : simulation.errors()) {
        summary["errors"][name] = {{"l1", norms.l1}, {"l2", norms.l2}, {"linf", norms.linf}};
      }
    }
    write(summary);
    report_end(summary, stopped_by, console);
  } catch (const EndlessRun& refusal) {
    console.end_line();
    // Bad input leaves no run behind, but the files of a resumed run were there before it.
    if (resumed) {
      write_failure(refusal.what());
    } else {
      directory.remove_run();
    }
    throw;
  } catch (const std::exception& failure) {
    if (!is_shared(failure, simulation.domain().communicator().size())) throw;
    console.end_line();
    release_memory_reserve();
    const std::string message = fmt::format("{}; {}", cause_of(failure), recorder.rescue());
    write_failure(message);
    throw RunError(message);
  }
}

/// Rings that slide along themselves have to be gathered where they are cut, so that comes last.
Layout lay_out(const Settings& settings, int ranks) {
  if (settings.grid.refinement)
    return {BrickTree(settings), settings.grid.blocks.value_or(1), ranks};
  const Needs terms = needs_of_terms(settings);
  const bool slides = terms.for_cut_rings > 0 || settings.grid.axes[0].sheared();
  const AxisSet rings = face(storage_axis(settings.grid, settings.grid.azimuth()));
  return {Lattice(global_cells(settings.grid), settings.grid.blocks.value_or(ranks), terms.ghosts,
                  slides ? rings : 0, terms.whole_rings ? rings : 0),
          ranks};
}

void run_on(const Settings& settings, const CommandLine& line, const Layout& layout,
            const Communicator& team, Console& console, const Stopwatch& since_launch, int ranks) {
  Memory memory = check_memory(settings, layout, team);
  emulates_device = settings.device == Device::emulated;
  Simulation simulation(settings, layout, team);
  const auto preview = [&] {
    try {
      const StepPlan first = simulation.preview();
      warn_of(simulation.watch_tables(), console);
      return first;
    } catch (const RunError& error) {
      throw InputError(error.what());
    }
  };
  // Bad input is found before the directory is touched.
  StepPlan plan = line.restart ? StepPlan{} : preview();
  RunDirectory directory(settings.output.directory, team);
  directory.refuse_own_files(settings.input_files);
  if (!line.check)
    directory.claim(settings.input_files, [&](const std::string& text) { console.say(text); });
  std::optional<RunRecord> resumed = resume(simulation, directory, line, console);
  if (line.restart) plan = preview();
  // The first mesh of a refined run, or that of its checkpoint, is known only now.
  if (settings.grid.refinement) memory = check_memory(settings, simulation.domain().layout(), team);
  simulation.domain().commons().no_room_for_cold_gas = memory.no_room_for_cold_gas;
  if (!line.check) {
    team.together([&] { hold_memory_reserve(memory.own); });
    make_way(directory, line, settings.output, resumed, console);
  }
  warn_of(settings.warnings, console);
  warn_of(simulation.first_warnings(), console);
  if (settings.time.step &&
      settings.scheme.cfl * plan.dt * settings.grid.dimensions() > plan.hyperbolic_dt) {
    console.warn(fmt::format("{}: its Courant number is above 1/{}, so the scheme can be unstable",
                             settings.time.step_origin, settings.grid.dimensions()));
  }
  if (line.check) console.say(settings.resolved);
  console.say(describe_run(simulation, plan, ranks, memory.all));
  if (line.check) return;
  // All that a restart reads has been read before any file changes.
  Recorder recorder(simulation, directory, resumed);
  if (resumed) go_back(directory, *resumed, console);
  recorder.start();
  run_to_end(simulation, recorder, directory, console, since_launch, ranks, resumed.has_value());
}

}  // namespace

void run(const CommandLine& line, const Communicator& world) {
  const Stopwatch since_launch;
  catch_stop_signals();
  Settings settings = load_settings(line, world);
  if (line.directory) return world.on_root([&] { fmt::print("{}\n", settings.output.directory); });

  Console console(world.is_root(), line.quiet);
  check_memory_of_cells(settings, world);
  const Layout layout = lay_out(settings, world.size());
  if (!settings.grid.refinement && layout.blocks() < settings.grid.blocks.value_or(0)) {
    settings.warnings.push_back(fmt::format("grid.blocks: this grid divides into {} blocks, not {}",
                                            layout.blocks(), *settings.grid.blocks));
  }
  if (layout.ranks() < world.size()) {
    settings.warnings.push_back(
        fmt::format("this grid divides among {} of the {} ranks; the rest stay idle",
                    layout.ranks(), world.size()));
  }
  const bool works = world.rank() < layout.ranks();
  const Communicator team = world.split(works ? 0 : 1);
  if (works) run_on(settings, line, layout, team, console, since_launch, world.size());
}

}  // namespace mhd
