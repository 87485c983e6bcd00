#include "driver/stepper.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "driver/runge_kutta.hpp"
#include "grid/operators.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// Rounds of first-order fallback in a stage; halvings of a step before floors, and in all.
constexpr int kFallbackRounds = 3;
constexpr int kHalvingsBeforeFloors = 2;
constexpr int kHalvings = 8;

}  // namespace

Stepper::Stepper(Conditions& conditions, const Settings& settings)
    : mesh_(conditions.mesh()),
      settings_(settings),
      conditions_(conditions),
      floors_(mesh_, settings.physics),
      terms_(conditions, settings) {
  const PhysicsSettings& physics = settings.physics;
  if (physics.relaxation) {
    relaxation_.emplace(mesh_, *physics.relaxation);
    splits_.emplace_back([this](State& state, double time, double dt) {
      state = relaxation_->advance(state, time, dt);
      return 0;
    });
  }
  for (Terms::Entry& entry : terms_.entries()) {
    if (entry.is_explicit()) continue;
    splits_.emplace_back(
        std::bind_front(&DiffusionTerm::advance, entry.term.get(), std::ref(entry.stepper)));
  }
  if (!physics.frozen_fluid) hyperbolic_.emplace(mesh_, settings, conditions.boundaries());
  if (settings.scheme.orbital_advection) orbits_.emplace(mesh_, physics.shearing_box.has_value());
  if (!mesh_.model.staggered) least_width_ = least_width(mesh_);
}

void Stepper::fill(const State& state, double time) {
  conditions_.boundaries().shear().set_time(time);
  conditions_.fill(state, time);
}

Survey Stepper::inspect(const State& state, double time, bool with_rate) {
  std::optional<RateRequest> rate;
  if (with_rate) rate.emplace();
  if (with_rate && orbits_) {
    orbits_->follow(state);
    rate = {orbits_->velocity(), orbits_->slip_rate()};
  }
  if (const auto& box = settings_.physics.shearing_box; with_rate && box)
    rate->least = std::max(rate->least, kRatePerRotation * std::abs(box->omega));
  if (with_rate && !mesh_.model.staggered) rate->inverse_width = 1 / least_width_;
  return survey(mesh_, state, conditions_.sound_squared(time), rate);
}

void Stepper::accept(const State& state, double time) {
  fill(state, time);
  if (hyperbolic_) hyperbolic_->set_time(time);
  floors_.check(state, time);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  const Survey found = inspect(state, time, true);
  if (!found.physical) {
    throw InputError("initial: " + describe_unphysical(mesh_, state) +
                     "; the pressure must stand out from the round-off of the total energy");
  }
  rates_ = found.rates;
}

StepPlan Stepper::preview(const State& state, double time) {
  if (relaxation_) relaxation_->advance(state, time, 0);
  const StepPlan first = plan_step(settings_, terms_, state, time, rates_, true);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  return first;
}

void Stepper::advance(State& state, Progress& progress, double limit) {
  const double time = progress.time;
  double dt = plan_step(settings_, terms_, state, time, rates_, false).dt;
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
      rates_ = trial.rates;
      progress.time = end;
      progress.step += 1;
      progress.dt = dt;
      progress.stages = trial.stages;
      progress.needed_floors = trial.rescued;
      progress.fallback_cells += trial.fallback_cells;
      progress.floored_cells += trial.floored_cells;
      progress.floored_mass += trial.floored_mass;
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
    fill(state, time);
  }
}

bool Stepper::attempt(Attempt& attempt, double time, double end) {
  const bool moves = hyperbolic_.has_value();
  const bool has_flow = moves || terms_.any_explicit();
  if (acts_alone(settings_.physics, terms_))
    return split(attempt, splits_[0], {time, attempt.dt, end}, false);
  // Strang's splitting: half of each term, the flow, and the other halves in reverse.
  const double half = attempt.dt / 2;
  for (const Split& term : splits_) {
    if (!split(attempt, term, {time, half, time}, moves && &term == &splits_.back())) return false;
  }
  // Field that diffuses into thin gas can raise the Alfven speed far above what set the step.
  const double courant = attempt.rates.step * attempt.dt;
  if (courant > 1.25 * std::max(settings_.scheme.cfl, rates_.step * attempt.dt)) return false;
  if (has_flow && !flow(attempt, time, end)) return false;
  for (auto term = splits_.rbegin(); term != splits_.rend(); ++term) {
    if (conditions_.boundaries().varies()) conditions_.fill(attempt.state, time + half);
    if (!split(attempt, *term, {time + half, half, end}, moves && &*term == &splits_.front()))
      return false;
  }
  return true;
}

bool Stepper::split(Attempt& attempt, const Split& term, const Span& span, bool with_rate) {
  const State before = attempt.state;
  const std::optional<int> stages = term(attempt.state, span.time, span.dt);
  if (!stages) return false;
  attempt.stages += *stages;
  // The internal boundary and the floors write to fields that the term left alone, and that so far
  // are shared with the state from which a retry starts.
  if (conditions_.holds() || floors_.given() || attempt.use_floors)
    unshare(mesh_.grid, mesh_.model, attempt.state, before);
  const bool physical = settle(attempt, attempt.state, span.fluid_time, with_rate);
  return apply_floors(attempt, before, span.fluid_time, physical, with_rate);
}

bool Stepper::flow(Attempt& attempt, double time, double end) {
  // Whatever comes last in a step finds the signal rate for the next.
  const bool last = hyperbolic_ && splits_.empty();
  if (!orbits_) return runge_kutta(attempt, {time, attempt.dt, end}, last);
  // Time passes as the rings move, and stands still between their two moves. The stages so see the
  // ends of a shearing box, or a planet, in their true place among the rings.
  const double middle = time + attempt.dt / 2;
  orbits_->follow(attempt.state);
  return orbit(attempt, true, middle, false) && runge_kutta(attempt, {middle, 0, middle}, false) &&
         orbit(attempt, false, end, last);
}

/// The rings wind up the field, but the energy for that arrives with the stages' fluxes. At low
/// beta the pressure could not lend it in between, so both moves borrow it and the stages pay it
/// back.
bool Stepper::orbit(Attempt& attempt, bool first, double end, bool with_rate) {
  const auto borrow = [&] {
    const Field& energy = attempt.state.energy;
    if (first && energy) attempt.winding_power = orbits_->winding_power(attempt.state.B);
    if (energy)
      add_scaled(attempt.winding_power, attempt.dt / 2, energy, energy, mesh_.grid.interior());
    if (!first) attempt.winding_power = {};
  };
  if (!first) borrow();
  const State before = attempt.state;
  attempt.state = orbits_->advance(before, attempt.dt / 2);
  if (first) borrow();
  const bool physical = settle(attempt, attempt.state, end, with_rate);
  return apply_floors(attempt, before, end, physical, with_rate);
}

bool Stepper::runge_kutta(Attempt& attempt, const Span& span, bool with_rate) {
  const Integrator integrator = settings_.scheme.integrator;
  const std::span stages = stages_of(integrator);
  const auto& box = settings_.physics.shearing_box;
  const double gain = box ? epicycle_gain(*box, integrator, attempt.dt) : 0;
  const State base = attempt.state;
  const double floored_in_base = attempt.floored_mass;
  double now = span.time;
  for (const Tableau& row : stages) {
    const double reached = row.reached == 1 ? span.fluid_time : span.time + row.reached * span.dt;
    // A stage passes on only its weight of what the floors added to the stages before it.
    attempt.floored_mass = floored_in_base + row.weight * (attempt.floored_mass - floored_in_base);
    Stage stage{.base = base,
                .from = attempt.state,
                .out = {},
                .weight = row.weight,
                .dt = attempt.dt,
                .time = now,
                .sound_squared = conditions_.sound_squared(now),
                .cleaning_speed = rates_.step * least_width_,
                .cleaning_rate = rates_.step,
                .orbit = orbits_ ? orbits_->velocity() : Field(),
                .epicycle_gain = gain};
    if (!run_stage(attempt, std::move(stage), reached, with_rate && &row == &stages.back()))
      return false;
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
    if (attempt.winding_power)
      add_scaled(attempt.winding_power, -stage.weight * stage.dt, stage.out.energy,
                 stage.out.energy, mesh_.grid.interior());
    physical = settle(attempt, stage.out, end, with_rate);
    if (physical || !hyperbolic_ || round == kFallbackRounds) break;
    attempt.fallback_cells += widen_fallback(stage);
  }
  return apply_floors(attempt, stage.from, end, physical, with_rate);
}

/// What joins the right-hand side besides ideal MHD: explicit terms, and a set-up's sources.
std::optional<State> Stepper::explicit_rates(Attempt& attempt, const Stage& stage) {
  std::optional<State> rates =
      terms_.explicit_rates(stage.from, stage.time, stage.dt, attempt.stages);
  const auto& sources = settings_.physics.sources;
  if (!rates || !sources) return rates;
  const Sampling how{mesh_.grid.interior(), kCentre, stage.time, Require::finite,
                     state_reader(mesh_, stage.from, stage.sound_squared)};
  const auto sample = [&](const Formula& formula) {
    Field values = mesh_.grid.field();
    mesh_.sampler.sample(formula, how, values);
    return values;
  };
  State more;
  more.rho = sample(sources->mass);
  for (int a = 0; a < 3; ++a) more.momentum[a] = sample(sources->momentum[mesh_.grid.user_axis(a)]);
  if (mesh_.model.ideal) more.energy = sample(sources->energy);
  add_rates(mesh_.grid, mesh_.model, more, *rates);
  return rates;
}

void Stepper::compute_stage(const Stage& stage, const State& rates) {
  const Grid& grid = mesh_.grid;
  const auto keep = [&](AxisSet location, const Field& base, const Field& from, const Field& out) {
    if (!out) return;
    add_scaled(base, -1, from, out, grid.interior(location));
    add_scaled(out, stage.weight, base, out, grid.interior(location));
  };
  const auto add = [&](AxisSet location, const Field& rate, const Field& out) {
    if (rate) add_scaled(rate, stage.weight * stage.dt, out, out, grid.interior(location));
  };
  if (hyperbolic_) {
    hyperbolic_->advance(stage);
  } else {
    for_fields(mesh_.model, keep, stage.base, stage.from, stage.out);
  }
  for_fields(mesh_.model, add, rates, stage.out);
}

/// Adds the cells that failed to those at first order, and returns how many were added. A cell that
/// fails again also takes its neighbours, whose faces reach it through the edge fields.
std::int64_t Stepper::widen_fallback(Stage& stage) {
  const Grid& grid = mesh_.grid;
  const Field failed = grid.field();
  mhd::fill(failed, grid.interior(), 0);
  flag_unphysical(mesh_, stage.out, failed);
  if (!stage.fallback) {
    stage.fallback = grid.field();
    mhd::fill(stage.fallback, grid.interior(), 0);
  } else {
    for (int d = 0; d < grid.dimensions(); ++d) {
      const Field pairs = grid.field();
      conditions_.boundaries().fill_scalar(failed, 1);
      add_mean(grid, failed, d, -1, {}, pairs, grid.interior(face(d)));
      add_mean(grid, pairs, d, 1, {}, failed, grid.interior());
    }
  }
  double added = 0;
  for_each(grid.interior(), [&](const Index& at) {
    if (failed[at] != 0) added += 1 - std::exchange(stage.fallback[at], 1.0);
  });
  conditions_.boundaries().fill_scalar(stage.fallback, grid.ghosts());
  return static_cast<std::int64_t>(mesh_.communicator().sum(added));
}

/// Applies all boundaries to a new state, and says whether it is physical.
bool Stepper::settle(Attempt& attempt, const State& state, double time, bool with_rate) {
  conditions_.boundaries().shear().set_time(time);
  conditions_.apply(state, time);
  const Survey found = inspect(state, time, with_rate);
  attempt.rates = found.rates;
  return found.physical;
}

bool Stepper::apply_floors(Attempt& attempt, const State& before, double time, bool physical,
                           bool with_rate) {
  if (physical ? !floors_.given() : !attempt.use_floors) return physical;
  attempt.rescued = attempt.rescued || !physical;
  const auto [changed, mass] = floors_.apply(attempt.state, before, time);
  attempt.floored_mass += mass;
  attempt.floored_cells += static_cast<std::int64_t>(changed);
  return changed == 0 ? physical : settle(attempt, attempt.state, time, with_rate);
}

}  // namespace mhd
