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
/// By how much signals may speed up before the flow takes its step, and by the end of the step.
constexpr double kAllowanceBefore = 1.25;
constexpr double kAllowanceAfter = 1.5;
/// Beyond a Courant number of 1, only this much.
constexpr double kLeastAllowance = 1.1;
/// What depends on the time is looked at this often in a run, or more.
constexpr double kProbesPerRun = 256;

}  // namespace

Stepper::Stepper(Conditions& conditions, const Settings& settings)
    : mesh_(conditions.mesh()),
      settings_(settings),
      conditions_(conditions),
      floors_(mesh_, settings.physics),
      terms_(conditions, settings),
      tracer_bounds_(mesh_, conditions.boundaries(), settings),
      drivers_(settings) {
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
  if (const SchemeSettings& scheme = settings_.scheme; with_rate && hyperbolic_) {
    rate->find_marks = scheme.riemann != Riemann::hll;
    rate->mark_any_shape = scheme.riemann == Riemann::roe;
    rate->mark_sides = scheme.emf == Emf::uct_hlld ||
                       (scheme.riemann == Riemann::roe && scheme.emf == Emf::uct_hll);
  }
  return survey(mesh_, state, conditions_.sound_squared(time), rate);
}

void Stepper::start_from(const State& initial) { tracer_bounds_.start(initial); }

void Stepper::accept(const State& state, double time) {
  fill(state, time);
  if (hyperbolic_) hyperbolic_->set_time(time);
  floors_.check(state, time);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  found_ = inspect(state, time, true);
  if (!found_.physical) {
    throw InputError("initial: " + describe_unphysical(mesh_, state) +
                     "; the pressure must stand out from the round-off of the total energy");
  }
}

StepPlan Stepper::preview(const State& state, double time) {
  if (relaxation_) relaxation_->advance(state, time, 0);
  const StepPlan first = plan_step(settings_, terms_, state, time, found_.rates, true);
  mesh_.sampler.faults().raise<InputError>(mesh_.communicator());
  return first;
}

void Stepper::advance(State& state, Progress& progress, double limit) {
  const double time = progress.time;
  double dt = plan_step(settings_, terms_, state, time, found_.rates, false).dt;
  // Round-off in the sum of many equal steps must not leave a sliver before the limit.
  bool lands = time + dt * (1 + 1e-6) >= limit;
  if (lands) dt = limit - time;
  bool with_adiabat = false;
  for (int halvings = 0;;) {
    if (!(time + dt > time)) {
      throw RunError(fmt::format(
          "the step has shrunk to {:.3g}, which no longer advances t = {:.6g}", dt, time));
    }
    // Shorter steps did not help last time, so they are not tried again while the trouble lasts.
    Attempt trial = start(state, dt, progress.needed_floors || halvings >= kHalvingsBeforeFloors);
    trial.with_adiabat = with_adiabat;
    const double end = lands ? limit : time + dt;
    const bool succeeded =
        probe(trial, time) && attempt(trial, time, end) && keeps_up(trial, kAllowanceAfter);
    mesh_.sampler.faults().raise<RunError>(mesh_.communicator());
    progress.diffusion_stages += trial.stages;
    if (succeeded) {
      state = trial.state;
      found_ = trial.found;
      progress.time = end;
      progress.step += 1;
      progress.dt = dt;
      progress.stages = trial.stages;
      progress.needed_floors = trial.rescued;
      progress.fallback_cells += trial.fallback_cells;
      progress.floored_cells += trial.floored_cells;
      progress.floored_mass += trial.floored_mass;
      progress.dual_energy_cells += trial.energy_repairs.cells;
      progress.dual_energy_added += trial.energy_repairs.energy;
      progress.retried_steps += halvings > 0 ? 1 : 0;
      return;
    }
    fill(state, time);
    if (trial.lacked_adiabat) {
      with_adiabat = true;
      continue;
    }
    // A step that was too long for its signals is no repair, and may shrink as far as it takes.
    if (!trial.outrun && halvings++ == kHalvings) {
      state = trial.state;
      const std::string what = describe_unphysical(mesh_, state);
      throw RunError(fmt::format("{} in step {}, from t = {:.9g}, even with the step cut to {:.3g}",
                                 what.empty() ? "diffusion outran the step" : what,
                                 progress.step + 1, time, dt));
    }
    dt /= 2;
    lands = false;
  }
}

Stepper::Attempt Stepper::start(const State& state, double dt, bool use_floors) const {
  return {.state = state, .dt = dt, .use_floors = use_floors, .found = found_};
}

/// Whether the signals of the attempt's state are still slow enough for its step. A fixed step has
/// no Courant number to keep, but must stay stable.
bool Stepper::keeps_up(Attempt& attempt, double allowance) const {
  const double planned = std::max(settings_.scheme.cfl, found_.rates.step * attempt.dt);
  const double most = std::max({std::min(allowance * planned, 1.0), kLeastAllowance * planned,
                                settings_.time.step ? 1.0 : 0.0});
  attempt.outrun = hyperbolic_ && attempt.found.rates.step * attempt.dt > most;
  return !attempt.outrun;
}

/// Quiet gas allows steps so long that a driver could switch on and off between their stages. Such
/// a step is first tried as one Euler stage under the drivers of several times within it.
bool Stepper::probe(Attempt& attempt, double time) {
  if (!drivers_.timed || !hyperbolic_ || settings_.time.step) return true;
  const double span = settings_.time.end - settings_.time.start;
  const int parts = static_cast<int>(std::ceil(kProbesPerRun * attempt.dt / span));
  for (int n = 1; n < parts && !attempt.outrun; ++n) {
    const double moment = time + attempt.dt * n / parts;
    Attempt trial = start(attempt.state, attempt.dt, false);
    Stage stage = first_stage(trial, moment);
    stage.out = new_state(mesh_.grid, mesh_.model);
    compute_stage(stage, sources(stage));
    settle(trial, stage.out, moment, true);
    attempt.outrun = !keeps_up(trial, kAllowanceAfter);
    if (orbits_) orbits_->follow(attempt.state);
  }
  if (parts > 1) fill(attempt.state, time);
  return !attempt.outrun;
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
  if (!keeps_up(attempt, kAllowanceBefore)) return false;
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
  // The marks move with the rings, and so are found again.
  const bool marked = static_cast<bool>(attempt.found.hll_marks[0]);
  return orbit(attempt, true, middle, marked) && runge_kutta(attempt, {middle, 0, middle}, false) &&
         orbit(attempt, false, end, last);
}

/// The rings wind up the field, but the energy for that arrives with the stages' fluxes. At low
/// beta the pressure could not lend it in between, so both moves borrow it and the stages pay it
/// back.
bool Stepper::orbit(Attempt& attempt, bool first, double end, bool with_rate) {
  const auto borrow = [&] {
    const Field& energy = attempt.state.energy;
    if (!energy) return;
    if (first) attempt.winding = orbits_->winding(attempt.state.B);
    // The power is that of the middle of the step.
    const double half = attempt.dt / 2;
    add_scaled(attempt.winding.power, half, energy, energy, mesh_.grid.interior());
    add_scaled(attempt.winding.growth, (first ? -0.5 : 0.5) * half * half, energy, energy,
               mesh_.grid.interior());
    if (!first) attempt.winding = {};
  };
  begin_move(attempt);
  if (!first) borrow();
  const State before = attempt.state;
  attempt.state = orbits_->advance(before, attempt.dt / 2);
  if (first) borrow();
  tracer_bounds_.restore(before, before, attempt.state);
  if (attempt.adiabat) {
    const Field moved = orbits_->advance(attempt.adiabat->base(), attempt.dt / 2);
    attempt.energy_repairs += attempt.adiabat->mend(nullptr, attempt.state, moved, 1, true);
  }
  const bool physical = settle(attempt, attempt.state, end, with_rate);
  return apply_floors(attempt, before, end, physical, with_rate);
}

void Stepper::begin_move(Attempt& attempt) {
  attempt.adiabat.reset();
  if (settings_.scheme.dual_energy && (attempt.found.cold || attempt.with_adiabat))
    attempt.adiabat.emplace(mesh_, conditions_.boundaries(), attempt.state);
}

Stage Stepper::first_stage(const Attempt& attempt, double time) {
  const auto& box = settings_.physics.shearing_box;
  return {.base = attempt.state,
          .from = attempt.state,
          .out = {},
          .dt = attempt.dt,
          .time = time,
          .sound_squared = conditions_.sound_squared(time),
          .cleaning_speed = found_.rates.step * least_width_,
          .cleaning_rate = found_.rates.step,
          .orbit = orbits_ ? orbits_->velocity() : Field(),
          .epicycle_gain = box ? epicycle_gain(*box, settings_.scheme.integrator, attempt.dt) : 0};
}

bool Stepper::runge_kutta(Attempt& attempt, const Span& span, bool with_rate) {
  const std::span stages = stages_of(settings_.scheme.integrator);
  const State base = attempt.state;
  const VectorField hll_marks = attempt.found.hll_marks;
  for (const Field& marks : hll_marks) {
    if (marks) conditions_.boundaries().fill_scalar(marks, mesh_.grid.ghosts());
  }
  begin_move(attempt);
  const double floored_in_base = attempt.floored_mass;
  double now = span.time;
  for (const Tableau& row : stages) {
    const double reached = row.reached == 1 ? span.fluid_time : span.time + row.reached * span.dt;
    // A stage passes on only its weight of what the floors added to the stages before it.
    attempt.floored_mass = floored_in_base + row.weight * (attempt.floored_mass - floored_in_base);
    Stage stage = first_stage(attempt, now);
    stage.base = base;
    stage.weight = row.weight;
    stage.hll_marks = hll_marks;
    const bool last = &row == &stages.back();
    if (!run_stage(attempt, std::move(stage), reached, last, with_rate && last)) return false;
    if (attempt.adiabat && !last) attempt.adiabat->follow(attempt.state);
    now = reached;
  }
  return true;
}

bool Stepper::run_stage(Attempt& attempt, Stage stage, double end, bool last, bool with_rate) {
  std::optional<State> rates =
      terms_.explicit_rates(stage.from, stage.time, stage.dt, attempt.stages);
  if (!rates) return false;
  add_rates(mesh_.grid, mesh_.model, sources(stage), *rates);
  stage.out = new_state(mesh_.grid, mesh_.model);
  std::optional<Adiabat>& adiabat = attempt.adiabat;
  if (adiabat) {
    stage.adiabat = {adiabat->base(), adiabat->now(), mesh_.grid.field()};
    adiabat->add_heat(stage.from, *rates, stage.weight, stage.dt);
  }
  bool physical = false;
  EnergyRepairs repairs;
  for (int round = 0;; ++round) {
    compute_stage(stage, *rates);
    if (attempt.winding.power)
      add_scaled(attempt.winding.power, -stage.weight * stage.dt, stage.out.energy,
                 stage.out.energy, mesh_.grid.interior());
    if (adiabat)
      repairs = adiabat->mend(&stage.from, stage.out, stage.adiabat.out, stage.weight, last);
    if (last && hyperbolic_) tracer_bounds_.restore(stage.base, stage.from, stage.out);
    physical = settle(attempt, stage.out, end, with_rate);
    // Gas can turn cold within a stage, as when it starts to fall.
    attempt.lacked_adiabat = settings_.scheme.dual_energy && !adiabat && attempt.found.cold;
    if (attempt.lacked_adiabat) return false;
    if (physical || !hyperbolic_ || round == kFallbackRounds) break;
    attempt.fallback_cells += widen_fallback(stage);
  }
  attempt.state = stage.out;
  attempt.energy_repairs += repairs;
  if (!physical && drivers_.any) {
    attempt.found = inspect(attempt.state, end, true);
    if (!keeps_up(attempt, kAllowanceAfter)) return false;
  }
  return apply_floors(attempt, stage.from, end, physical, with_rate);
}

/// The rates of the user's sources. Gas that they add has no tracers, and gas that they remove
/// takes its own along.
State Stepper::sources(const Stage& stage) {
  const auto& sources = settings_.physics.sources;
  if (!sources) return {};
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
  for (const Field& tracer : stage.from.tracers) {
    evaluate(
        mesh_.grid.interior(), more.tracers.emplace_back(mesh_.grid.field()),
        [](const Lanes& mass, const Lanes& amount, const Lanes& rho) {
          return min(mass, Lanes(0.0)) * (amount / rho);
        },
        more.rho, tracer, stage.from.rho);
  }
  return more;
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
  Survey found = inspect(state, time, with_rate);
  if (!with_rate) found.hll_marks = attempt.found.hll_marks;
  attempt.found = found;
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
