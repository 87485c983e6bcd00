#include "driver/stepper.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "grid/operators.hpp"
#include "state/reader.hpp"
#include "state/survey.hpp"

namespace mhd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
/// Rounds of first-order fallback in a stage; halvings of a step before floors, and in all.
constexpr int kFallbackRounds = 3;
constexpr int kHalvingsBeforeFloors = 2;
constexpr int kHalvings = 8;
/// A frozen fluid without a fixed step takes this many explicit steps at once, and this many steps.
constexpr double kFrozenRatio = 10;
constexpr double kFrozenSteps = 100;

/// The weight of each stage, and the time that its result stands for (Gottlieb, Shu & Tadmor 2001).
struct Tableau {
  double weight, reached;
};
constexpr std::array kRk2{Tableau{1, 1}, Tableau{0.5, 1}};
constexpr std::array kRk3{Tableau{1, 1}, Tableau{0.25, 0.5}, Tableau{2.0 / 3, 1}};

/// Calls `visit(a's field, b's, c's, location)` for each variable that `c` has.
template <class Visit>
void for_variables(const Model& model, const State& a, const State& b, const State& c,
                   const Visit& visit) {
  const auto one = [&](const Field& x, const Field& y, const Field& z, AxisSet location) {
    if (z) visit(x, y, z, location);
  };
  one(a.rho, b.rho, c.rho, kCentre);
  one(a.energy, b.energy, c.energy, kCentre);
  one(a.psi, b.psi, c.psi, kCentre);
  for (int n = 0; n < 3; ++n) {
    one(a.momentum[n], b.momentum[n], c.momentum[n], kCentre);
    one(a.B[n], b.B[n], c.B[n], model.field_location(n));
  }
}

}  // namespace

Stepper::Stepper(const Mesh& mesh, const Settings& settings, Boundaries& boundaries)
    : mesh_(mesh),
      settings_(settings),
      boundaries_(boundaries),
      sound_(mesh, settings.physics, boundaries),
      floors_(mesh, settings.physics),
      super_stepper_(settings.scheme.diffusion) {
  if (settings.internal_boundary) held_.emplace(mesh, *settings.internal_boundary);
  if (!settings.physics.frozen_fluid) hyperbolic_.emplace(mesh, settings, boundaries.poles());
  if (settings.physics.diffuses()) {
    diffusion_.emplace(mesh, settings.physics, boundaries, sound_, held_ ? &*held_ : nullptr);
  }
  if (!mesh.model.staggered) least_width_ = least_width(mesh);
}

bool Stepper::unsplit() const { return settings_.scheme.diffusion.method == DiffusionMethod::expl; }

void Stepper::hold(const State& state, double time) {
  if (!held_) return;
  boundaries_.fill(state, time, sound_.squared(time));
  held_->hold(state, time, sound_.squared(time));
}

void Stepper::accept(const State& state, double time) {
  boundaries_.fill(state, time, sound_.squared(time));
  if (hyperbolic_) hyperbolic_->set_time(time);
  floors_.check(time);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  const Survey found = survey(mesh_, state, sound_.squared(time), true);
  if (!found.physical) {
    throw InputError("initial: " + describe_unphysical(mesh_, state) +
                     "; the pressure must stand out from the round-off of the total energy");
  }
  signal_rate_ = found.signal_rate;
}

StepPlan Stepper::plan(const State& state, double time) {
  const DiffusionSettings& method = settings_.scheme.diffusion;
  const std::optional<double>& fixed = settings_.time.step;
  StepPlan plan{0, hyperbolic_ ? settings_.scheme.cfl / signal_rate_ : kInfinity, kInfinity};
  std::optional<double> ratio = method.max_ratio;
  if (!hyperbolic_ && !fixed) ratio = ratio.value_or(kFrozenRatio);
  if (diffusion_ && (unsplit() || ratio)) plan.diffusion_dt = explicit_step(state, time);

  double longest = ratio.value_or(kInfinity) * plan.diffusion_dt;
  if (fixed && hyperbolic_ && *fixed * signal_rate_ > 1) {
    throw RunError(
        fmt::format("{}: a step of {:.6g} is unstable at t = {:.6g}: its Courant number is {:.3g}",
                    settings_.time.step_origin, *fixed, time, *fixed * signal_rate_));
  }
  if (unsplit()) {
    const double flow = !hyperbolic_ ? 0 : signal_rate_ / settings_.scheme.cfl;
    // A fixed step may pass the Courant number, but not by the help of diffusion.
    const double joint = 1 / (flow + 1 / plan.diffusion_dt);
    if (std::isfinite(plan.diffusion_dt)) longest = std::min(longest, joint);
  }
  if (fixed) {
    plan.dt = *fixed / std::max(std::ceil(*fixed / longest), 1.0);
  } else {
    const double span = settings_.time.end - settings_.time.start;
    plan.dt = std::min(longest, hyperbolic_ ? plan.hyperbolic_dt : span / kFrozenSteps);
  }
  return plan;
}

double Stepper::explicit_step(const State& state, double time) {
  diffusion_->load(state);
  const double bound = diffusion_->restart(time);
  diffusion_->unload();
  return super_stepper_.explicit_step(bound);
}

StepPlan Stepper::preview(const State& state, double time) {
  StepPlan first = plan(state, time);
  if (!diffusion_) return first;
  first.diffusion_dt = explicit_step(state, time);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  const int parts = hyperbolic_ ? 2 : 1;
  const double dt = std::min(first.dt, settings_.time.end - time);
  first.stages =
      unsplit() ? (settings_.scheme.integrator == Integrator::rk2 ? 2 : 3)
                : parts * stage_count(settings_.scheme.diffusion, dt / parts / first.diffusion_dt);
  return first;
}

void Stepper::advance(State& state, Progress& progress, double limit) {
  const double time = progress.time;
  double dt = plan(state, time).dt;
  // Round-off in the sum of many equal steps must not leave a sliver before the limit.
  bool lands = time + dt * (1 + 1e-6) >= limit;
  if (lands) dt = limit - time;
  for (int halvings = 0;; ++halvings, dt /= 2, lands = false) {
    if (!(time + dt > time)) {
      throw RunError(fmt::format(
          "the step has shrunk to {:.3g}, which no longer advances t = {:.6g}", dt, time));
    }
    // Shorter steps did not help last time, so they are not tried again while the trouble lasts.
    Attempt trial{state, dt, progress.needed_floors || halvings >= kHalvingsBeforeFloors};
    const double end = lands ? limit : time + dt;
    const bool succeeded = attempt(trial, time, end);
    mesh_.sampler.faults().raise<RunError>(mesh_.communicator());
    progress.diffusion_stages += trial.stages;
    if (succeeded) {
      state = trial.state;
      signal_rate_ = trial.signal_rate;
      progress.time = end;
      progress.step += 1;
      progress.dt = dt;
      progress.stages = trial.stages;
      progress.needed_floors = trial.rescued;
      progress.fallback_cells += trial.fallback_cells;
      progress.floored_cells += trial.floored_cells;
      progress.retried_steps += halvings > 0 ? 1 : 0;
      return;
    }
    if (halvings == kHalvings) {
      state = trial.state;
      const std::string what = describe_unphysical(mesh_, state);
      throw RunError(fmt::format("{} in step {}, from t = {:.9g}, even with the step cut to {:.3g}",
                                 what.empty() ? "signals or diffusion outran the step" : what,
                                 progress.step + 1, time, dt));
    }
    boundaries_.fill(state, time, sound_.squared(time));
  }
}

bool Stepper::attempt(Attempt& attempt, double time, double end) {
  if (!diffusion_ || unsplit()) return runge_kutta(attempt, time, end);
  if (!hyperbolic_) return diffuse(attempt, time, attempt.dt, end);
  // Strang's splitting: half of the diffusion, the flow, and the other half.
  const double half = attempt.dt / 2;
  if (!diffuse(attempt, time, half, time)) return false;
  // Field that diffuses into thin gas can raise the Alfven speed far above what set the step.
  const double courant = attempt.signal_rate * attempt.dt;
  if (courant > 1.25 * std::max(settings_.scheme.cfl, signal_rate_ * attempt.dt)) return false;
  if (!runge_kutta(attempt, time, end)) return false;
  if (boundaries_.field_varies()) {
    boundaries_.fill_field(attempt.state.B, time + half, mesh_.grid.ghosts());
  }
  return diffuse(attempt, time + half, half, end);
}

bool Stepper::diffuse(Attempt& attempt, double time, double dt, double end) {
  const State before = attempt.state;
  diffusion_->load(before);
  const std::optional<int> stages = super_stepper_.advance(*diffusion_, time, dt);
  attempt.state = diffusion_->finish();
  if (!stages) return false;
  attempt.stages += *stages;
  if (held_ || floors_.given() || attempt.use_floors) {
    // These write to the fluid, which so far is shared with the state that a retry starts from.
    for (Field* shared : {&attempt.state.rho, &attempt.state.momentum[0],
                          &attempt.state.momentum[1], &attempt.state.momentum[2]}) {
      const Field own = mesh_.grid.field();
      copy(*shared, own, mesh_.grid.interior());
      *shared = own;
    }
  }
  const bool physical = settle(attempt, attempt.state, end, hyperbolic_.has_value());
  return apply_floors(attempt, before, end, physical, hyperbolic_.has_value());
}

bool Stepper::runge_kutta(Attempt& attempt, double time, double end) {
  using Stages = std::span<const Tableau>;
  const Stages stages =
      settings_.scheme.integrator == Integrator::rk2 ? Stages(kRk2) : Stages(kRk3);
  const State base = attempt.state;
  double now = time;
  for (const Tableau& row : stages) {
    const double reached = row.reached == 1 ? end : time + row.reached * attempt.dt;
    Stage stage{base,
                attempt.state,
                {},
                row.weight,
                attempt.dt,
                now,
                sound_.squared(now),
                signal_rate_ * least_width_};
    // With Strang's splitting, the last diffusion finds the signal rate for the next step.
    const bool with_rate = &row == &stages.back() && hyperbolic_ && (!diffusion_ || unsplit());
    if (!run_stage(attempt, std::move(stage), reached, with_rate)) return false;
    now = reached;
  }
  return true;
}

bool Stepper::run_stage(Attempt& attempt, Stage stage, double end, bool with_rate) {
  const std::optional<State> rates = explicit_rates(attempt, stage);
  if (!rates) return false;
  attempt.state = stage.out = new_state(mesh_.grid, mesh_.model);
  bool physical = false;
  for (int round = 0;; ++round) {
    compute_stage(stage, *rates);
    physical = settle(attempt, stage.out, end, with_rate);
    if (physical || !hyperbolic_ || round == kFallbackRounds) break;
    attempt.fallback_cells += widen_fallback(stage);
  }
  return apply_floors(attempt, stage.from, end, physical, with_rate);
}

/// What joins the right-hand side besides ideal MHD: unsplit diffusion, and a set-up's sources.
std::optional<State> Stepper::explicit_rates(Attempt& attempt, const Stage& stage) {
  State rates;
  if (diffusion_ && unsplit()) {
    diffusion_->load(stage.from);
    const double bound = diffusion_->restart(stage.time);
    rates = diffusion_->rates(stage.dt);
    attempt.stages += 1;
    if (bound * stage.dt > 2 && !settings_.scheme.diffusion.overestimate) return std::nullopt;
  }
  if (const auto& sources = settings_.physics.sources) {
    const Sampling how{mesh_.grid.interior(), kCentre, stage.time, Require::finite,
                       state_reader(mesh_, stage.from, stage.sound_squared)};
    const auto add = [&](const Formula& formula, Field& rate) {
      const Field values = mesh_.grid.field();
      mesh_.sampler.sample(formula, how, values);
      if (rate) add_scaled(rate, 1, values, values, how.box);
      rate = values;
    };
    add(sources->mass, rates.rho);
    for (int a = 0; a < 3; ++a) add(sources->momentum[mesh_.grid.user_axis(a)], rates.momentum[a]);
    if (mesh_.model.ideal) add(sources->energy, rates.energy);
  }
  return rates;
}

void Stepper::compute_stage(const Stage& stage, const State& rates) {
  const Grid& grid = mesh_.grid;
  if (hyperbolic_) {
    hyperbolic_->advance(stage);
  } else {
    for_variables(mesh_.model, stage.base, stage.from, stage.out,
                  [&](const Field& base, const Field& from, const Field& out, AxisSet location) {
                    add_scaled(base, -1, from, out, grid.interior(location));
                    add_scaled(out, stage.weight, base, out, grid.interior(location));
                  });
  }
  for_variables(mesh_.model, stage.out, stage.out, rates,
                [&](const Field& base, const Field& out, const Field& rate, AxisSet location) {
                  add_scaled(rate, stage.weight * stage.dt, base, out, grid.interior(location));
                });
}

/// Adds the cells that failed to those at first order, and returns how many were added. A cell that
/// fails again also takes its neighbours, whose faces reach it through the edge fields.
std::int64_t Stepper::widen_fallback(Stage& stage) {
  const Grid& grid = mesh_.grid;
  const Field failed = grid.field();
  fill(failed, grid.interior(), 0);
  flag_unphysical(mesh_, stage.out, failed);
  if (!stage.fallback) {
    stage.fallback = grid.field();
    fill(stage.fallback, grid.interior(), 0);
  } else {
    for (int d = 0; d < grid.dimensions(); ++d) {
      const Field pairs = grid.field();
      boundaries_.fill_scalar(failed, 1);
      add_mean(grid, failed, d, -1, {}, pairs, grid.interior(face(d)));
      add_mean(grid, pairs, d, 1, {}, failed, grid.interior());
    }
  }
  double added = 0;
  for_each(grid.interior(), [&](const Index& at) {
    if (failed[at] != 0) added += 1 - std::exchange(stage.fallback[at], 1.0);
  });
  boundaries_.fill_scalar(stage.fallback, grid.ghosts());
  return static_cast<std::int64_t>(mesh_.communicator().sum(added));
}

/// Applies all boundaries to a new state, and says whether it is physical.
bool Stepper::settle(Attempt& attempt, const State& state, double time, bool with_rate) {
  hold(state, time);
  boundaries_.fill(state, time, sound_.squared(time));
  const Survey found = survey(mesh_, state, sound_.squared(time), with_rate);
  attempt.signal_rate = found.signal_rate;
  return found.physical;
}

bool Stepper::apply_floors(Attempt& attempt, const State& before, double time, bool physical,
                           bool with_rate) {
  if (physical ? !floors_.given() : !attempt.use_floors) return physical;
  attempt.rescued = attempt.rescued || !physical;
  const double changed = floors_.apply(attempt.state, before, time);
  attempt.floored_cells += static_cast<std::int64_t>(changed);
  return changed == 0 ? physical : settle(attempt, attempt.state, time, with_rate);
}

}  // namespace mhd
