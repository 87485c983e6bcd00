#include "app/console.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "app/build_info.hpp"
#include "app/memory.hpp"

namespace mhd {
namespace {

/// A closed or full standard stream must not end a run, so failures are ignored.
void print(std::FILE* stream, const std::string& text) {
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

/// Open MPI gives its ranks a pseudo-terminal even when its own output goes to a log, so there the
/// launcher's output decides. Where that cannot be told, as behind a wrapper, it counts as a log.
bool writes_to_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  const auto output_of = [](pid_t process) {
    std::error_code unknown;
    return std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", process), unknown).string();
  };
  const std::string launcher = output_of(getppid());
  return launcher != output_of(getpid()) &&
         (launcher.starts_with("/dev/pts/") || launcher.starts_with("/dev/tty"));
}

std::string describe_physics(const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  std::string text = physics.ideal() ? fmt::format("ideal gas, gamma = {:.6g}", physics.gamma)
                                     : fmt::format("{} gas", name_of(physics.eos));
  // These six may come from a C++ set-up, and then no reader has described them.
  if (physics.ohmic) text += "; Ohmic diffusion";
  if (physics.ambipolar) text += "; ambipolar diffusion";
  if (physics.hall) text += "; Hall term";
  if (physics.viscosity) text += "; viscosity";
  if (physics.conduction) text += "; conduction";
  if (physics.sources) text += "; sources";
  if (physics.frame_omega != 0)
    text += fmt::format("; frame at omega = {:.6g}", physics.frame_omega);
  if (const auto& box = physics.shearing_box) {
    text += fmt::format("; shearing box, omega = {:.6g}, q = {:.6g}", box->omega, box->q);
  } else if (physics.potential || physics.acceleration) {
    text += "; gravity";
  }
  if (const auto tracers = settings.variables.names(Kind::tracer); !tracers.empty())
    text += fmt::format("; tracers {}", fmt::join(tracers, ", "));
  for (const std::string& phrase : settings.description.physics) text += "; " + phrase;
  if (physics.frozen_fluid) text += "; frozen fluid";
  return text;
}

/// The cells on each level of a refined grid.
std::string describe_levels(const Layout& layout) {
  return layout.tree() != nullptr
             ? fmt::format("{}", fmt::join(layout.tree()->cells_by_level(), " + "))
             : "";
}

std::string describe_scheme(const SchemeSettings& scheme) {
  const bool linear = scheme.reconstruction == Reconstruction::linear;
  return fmt::format("{}, {}{}, {}, {}, CFL {}{}", name_of(scheme.riemann),
                     name_of(scheme.reconstruction),
                     linear ? fmt::format(" ({})", name_of(scheme.limiter)) : "",
                     name_of(scheme.integrator), scheme.staggered() ? name_of(scheme.emf) : "glm",
                     scheme.cfl, scheme.orbital_advection ? ", orbital advection" : "");
}

std::string describe_diffusion(const DiffusionSettings& diffusion) {
  switch (diffusion.method) {
    case DiffusionMethod::sts: return fmt::format("sts, nu = {}", diffusion.nu);
    case DiffusionMethod::rkl: return fmt::format("rkl, order {}", diffusion.order);
    case DiffusionMethod::rkg:
      return fmt::format("rkg, order {}, alpha = {}", diffusion.order, diffusion.alpha);
    case DiffusionMethod::automatic:
      return diffusion.tolerance ? fmt::format("auto, tolerance {}", *diffusion.tolerance) : "auto";
    default: return "expl";
  }
}

}  // namespace

Console::Console(bool is_root, bool quiet)
    : is_root_(is_root), quiet_(quiet), terminal_(writes_to_terminal()) {}

void Console::end_line() {
  if (std::exchange(line_open_, false)) print(stdout, "\n");
}

void Console::say(const std::string& text) {
  if (!is_root_ || quiet_) return;
  end_line();
  print(stdout, text + "\n");
}

void Console::warn(const std::string& text) {
  if (!is_root_) return;
  end_line();
  print(stderr, "mhd: warning: " + text + "\n");
}

void Console::progress(const Simulation& simulation, const Progress& first, double seconds) {
  const Progress& now = simulation.progress();
  const TimeSettings& span = simulation.settings().time;
  if (!is_root_ || quiet_ || (seconds < next_report_ && now.time < span.end)) return;
  next_report_ = seconds + (terminal_ ? 0.2 : std::clamp(seconds / 4, 1.0, 60.0));
  const double done = (now.time - span.start) / (span.end - span.start);
  const double speed = static_cast<double>(now.cell_steps - first.cell_steps) / seconds;
  // A collapse slows down by orders of magnitude, so the pace is that of the latest part of the
  // run.
  if (!newer_ || seconds > 1.2 * newer_->seconds)
    older_ = std::exchange(newer_, Mark{seconds, now.time});
  const Mark since = older_.value_or(Mark{0, first.time});
  const double left = (seconds - since.seconds) * (span.end - now.time) / (now.time - since.time);
  const std::string levels = describe_levels(simulation.domain().layout());
  const std::string line =
      fmt::format("{:3.0f}%  t {:<9.5g} step {:<6} stages {:<3} {:.3g} Mcell-steps/s  {} left{}",
                  std::floor(100 * done), now.time, now.step, now.stages, speed / 1e6,
                  format_duration(left), levels.empty() ? "" : "  cells " + levels);
  if (terminal_) {
    constexpr int kWidth = 16;
    // Line wrapping is off while it is drawn, so a narrow terminal cuts the line and keeps it one.
    print(stdout, fmt::format("\r\033[?7l[{:<{}}] {}\033[K\033[?7h",
                              std::string(static_cast<size_t>(done * kWidth), '#'), kWidth, line));
    line_open_ = true;
  } else {
    print(stdout, line + "\n");
  }
}

std::string format_duration(double seconds) {
  if (!(seconds >= 60 && seconds < 1e9))
    return fmt::format("{:.3g} s", std::round(seconds * 100) / 100);
  const auto whole = static_cast<int>(seconds);
  if (whole < 3600) return fmt::format("{}m {:02}s", whole / 60, whole % 60);
  return fmt::format("{}h {:02}m", whole / 3600, whole / 60 % 60);
}

std::string describe_run(const Simulation& simulation, const StepPlan& plan, int ranks,
                         double bytes) {
  const Settings& settings = simulation.settings();
  const Grid& grid = simulation.domain().any().grid;
  std::string text =
      fmt::format("mhd {}{}{}", version(), settings.title.empty() ? "" : ": ", settings.title);
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("\n  {:<11} {}", label, value);
  };
  line("grid",
       fmt::format("{}, {:.0f} cells", name_of(grid.geometry()), simulation.domain().cells()));
  for (int d = 0; d < grid.dimensions(); ++d) {
    const AxisSettings& axis = grid.axis(d);
    const auto& [lower, upper] = axis.sides;
    line(fmt::format("  x{}", grid.user_axis(d) + 1),
         fmt::format("{} {} cells on [{:.6g}, {:.6g}], {}", axis.cells(),
                     axis.uniform ? "equal" : "unequal", axis.faces.front(), axis.faces.back(),
                     lower.name == upper.name ? lower.name : lower.name + " and " + upper.name));
  }
  const Layout& layout = simulation.domain().layout();
  if (const auto& refinement = settings.grid.refinement) {
    line("levels", fmt::format("{}; cells on level 0 to {}: {}",
                               refinement->adaptive() ? "adaptive" : "static", layout.finest(),
                               describe_levels(layout)));
  }
  line("physics", describe_physics(settings));
  if (!settings.physics.frozen_fluid) line("scheme", describe_scheme(settings.scheme));
  for (const std::string& note : settings.description.scheme) line("", note);
  if (settings.physics.diffuses()) {
    line("diffusion", describe_diffusion(settings.scheme.diffusion) +
                          (settings.scheme.coupled ? "" : "; split by Strang's rule"));
  }
  for (const auto& [term, method] : settings.scheme.method_for)
    line("", fmt::format("{} by {}", name_of(term), name_of(method)));
  line("time", fmt::format("{:.6g} to {:.6g}", simulation.progress().time, settings.time.end));
  std::string step = fmt::format("{:.4g}", plan.dt);
  if (settings.physics.diffuses()) {
    step += fmt::format(", in {} diffusion stages; the explicit diffusion step is {:.4g}",
                        plan.stages, plan.diffusion_dt);
  }
  if (settings.physics.hall)
    step += fmt::format("; the whistler limit is {:.4g}", plan.whistler_dt);
  line("first step", step);
  const std::string lattice =
      layout.lattice() != nullptr
          ? fmt::format(
                " as {}",
                fmt::join(std::span(layout.lattice()->counts()).first(grid.dimensions()), " x "))
          : "";
  line("machine",
       fmt::format("{} rank{}{}{}, {} with {} lanes", ranks, ranks == 1 ? "" : "s",
                   layout.blocks() > ranks ? fmt::format(" with {} blocks", layout.blocks()) : "",
                   lattice, simd_name(), simd_lanes()));
  line("memory", (bytes < 1e9 ? fmt::format("{:.3g} MB", bytes / 1e6)
                              : fmt::format("{:.4g} GB", bytes / 1e9)) +
                     fmt::format(", and up to {:.0f}% more for cold gas, shocks and tracers",
                                 100.0 * occasional_field_count(settings) / field_count(settings)));
  line("output", settings.output.directory);
  return text;
}

}  // namespace mhd
