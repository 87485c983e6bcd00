#include "step/attempt.hpp"

#include <cmath>

#include "base/error.hpp"
#include "grid/operators.hpp"
#include "step/repairs/first_order.hpp"

namespace mhd {
namespace {

/// Rounds of first-order flux correction in a stage.
constexpr int kFirstOrderRounds = 3;
/// By how much signals may speed up before the flow takes its step, and by the end of the step.
constexpr double kAllowanceBefore = 1.25;
constexpr double kAllowanceAfter = 1.5;
/// Beyond a Courant number of 1, only this much.
constexpr double kLeastAllowance = 1.1;

}  // namespace

Attempt::Attempt(StepParts& parts, States states, const Inspection& found, const Request& request)
    : parts_(parts),
      terms_(parts.terms),
      domain_(parts.conditions.domain()),
      settings_(domain_.settings()),
      request_(request),
      first_rate_(found.rates.step),
      states_(std::move(states)),
      fluid_time_(request.time),
      ghost_time_(request.time),
      found_(found) {}

Attempt::Result Attempt::run() {
  return probe() && phases() && keeps_up(found_, kAllowanceAfter) ? Result::done : failure_;
}

/// Whether the signals are still slow enough for the step. A fixed step has no Courant number to
/// keep, but must stay stable.
bool Attempt::keeps_up(const Inspection& found, double allowance) {
  const double planned = std::max(settings_.scheme.cfl, first_rate_ * request_.dt);
  const double most = std::max({std::min(allowance * planned, 1.0), kLeastAllowance * planned,
                                settings_.time.step ? 1.0 : 0.0});
  const bool outrun = terms_.moves() && found.rates.step * request_.dt > most;
  if (outrun) failure_ = Result::outrun;
  return !outrun;
}

/// Quiet gas allows steps so long that a driver could switch on and off between their stages. Such
/// a step is first tried as one Euler stage under the drivers of several times within it.
bool Attempt::probe() {
  if (!parts_.drivers.timed || !terms_.moves() || settings_.time.step) return true;
  const double span = settings_.time.end - settings_.time.start;
  const int parts = static_cast<int>(std::ceil(kProbesPerRun * request_.dt / span));
  for (int n = 1; n < parts; ++n) {
    if (terms_.shift != nullptr) terms_.shift->follow(states_);
    Stage stage = trial_stage(request_.time + request_.dt * n / parts);
    parts_.prepare(stage);
    stage.out = domain_.states();
    compute(stage, rates_of(stage, {Phase::sources}));
    if (!keeps_up(parts_.complete(stage.out, stage.time, true), kAllowanceAfter)) return false;
  }
  if (parts > 1) parts_.fill(states_, request_.time);
  return true;
}

/// Strang's splitting: half of each split term, the flow, and the other halves in reverse. Whatever
/// comes last before the flow, and in the step, finds the signal rate.
bool Attempt::phases() {
  const double time = request_.time;
  const double dt = request_.dt;
  const double end = request_.end;
  const std::span splits = terms_[Phase::split];
  const double lag = request_.lag;
  Term* const joined = terms_.joined();
  if (joined == nullptr && catch_up() != Result::done) return false;
  if (terms_.acts_alone()) return split(*splits[0], {time, dt, end}, false);

  const bool moves = terms_.moves();
  for (Term* term : splits) {
    const Span span =
        term == joined ? Span{time - lag, lag + dt / 2, time} : Span{time, dt / 2, time};
    if (!split(*term, span, moves && term == splits.back())) return false;
  }
  // Field that diffuses into thin gas can raise the Alfven speed far above what set the step.
  if (!keeps_up(found_, kAllowanceBefore)) return false;
  const bool lags = joined != nullptr && request_.may_lag;
  tally_.lag = lags ? dt / 2 : 0;
  const std::span closing = splits.subspan(lags ? 1 : 0);
  if (terms_.has_stages() && !flow(moves && closing.empty())) return false;
  for (auto term = closing.rbegin(); term != closing.rend(); ++term) {
    if (!split(**term, {time + dt / 2, dt / 2, end}, moves && *term == closing.front()))
      return false;
  }
  return true;
}

Attempt::Result Attempt::catch_up() {
  Term* const term = terms_.lagging();
  const double time = request_.time;
  const bool done = request_.lag == 0 || term == nullptr ||
                    split(*term, {time - request_.lag, request_.lag, time}, terms_.moves());
  return done ? Result::done : failure_;
}

bool Attempt::split(Term& term, const Span& span, bool with_rate) {
  const int parts = term.parts(span.dt);
  const double dt = span.dt / parts;
  for (int n = 0; n < parts; ++n) {
    const double start = span.time + n * dt;
    if (parts_.conditions.varies() && ghost_time_ != start)
      parts_.conditions.fill(states_, ghost_time_ = start);
    const bool last = n + 1 == parts;
    Forcing unforced{.inertia = parts_.inertia_for(term, states_, start + dt / 2)};
    if (!advance(term, {start, dt, last ? span.fluid_time : fluid_time_}, unforced,
                 with_rate && last))
      return false;
  }
  return true;
}

bool Attempt::advance(Term& term, const Span& span, Forcing& forcing, bool with_rate) {
  const States before = states_;
  const std::array times{fluid_time_, ghost_time_};
  for (;;) {
    states_ = term.advance(before, span.time, span.dt, forcing);
    // The internal boundary and the floors write to fields that the term left alone, and that so
    // far are shared with the state from which a retry starts.
    if (parts_.conditions.holds() || parts_.floors.given() || request_.use_floors) {
      for (const Block& block : domain_)
        unshare(block.grid, block.model, states_[block], before[block]);
    }
    const FaultLog faults = domain_.faults();
    complete(states_, span.fluid_time, with_rate);
    const Outcome outcome = term.outcome(found_.physical);
    tally_.stages += outcome.stages;
    if (!outcome.warning.empty()) tally_.warnings.push_back(outcome.warning);
    if (outcome.verdict == Outcome::stands) {
      tally_.energy_repairs += outcome.repairs;
      if (forcing.forced() && !found_.physical) {
        failure_ = Result::unbalanced;
        return false;
      }
      return apply_floors(before, span.fluid_time, with_rate);
    }
    // What the boundaries' formulas made of a state that does not stand is void.
    domain_.faults() = faults;
    if (outcome.verdict == Outcome::inaccurate) failure_ = Result::inaccurate;
    if (outcome.verdict != Outcome::again) return false;
    states_ = before;
    parts_.conditions.ghosts().set_shear_time(times[0]);
    parts_.conditions.fill(before, times[1]);
  }
}

bool Attempt::flow(bool with_rate) {
  if (terms_.shift == nullptr)
    return runge_kutta({request_.time, request_.dt, request_.end}, with_rate);
  // Time passes as the gas is shifted, and stands still between the two halves. The stages so see
  // the boundaries of a shearing box, or a planet, in their true place among the rings.
  const double middle = request_.time + request_.dt / 2;
  terms_.shift->follow(states_);
  // The flags move with the gas, and so are found again.
  return shift(true, middle, static_cast<bool>(found_.shock_flags)) &&
         runge_kutta({middle, 0, middle}, false) && shift(false, request_.end, with_rate);
}

bool Attempt::shift(bool first, double end, bool with_rate) {
  ShiftTerm& term = *terms_.shift;
  begin_move();
  const States before = states_;
  states_ = term.shift(before, request_.dt, first);
  parts_.tracer_bounds.restore(before, before, states_);
  if (entropy_)
    tally_.energy_repairs +=
        entropy_->mend(nullptr, states_, term.carry(entropy_->base(), request_.dt));
  complete(states_, end, with_rate);
  return apply_floors(before, end, with_rate);
}

void Attempt::begin_move() {
  entropy_.reset();
  if (!settings_.scheme.dual_energy || !(found_.cold || request_.cold)) return;
  const std::string& lack = parts_.conditions.domain().commons().no_room_for_cold_gas;
  if (!lack.empty()) throw RunError(lack);
  entropy_.emplace(parts_.conditions.ghosts(), states_);
}

Stage Attempt::trial_stage(double time) const {
  return {.base = states_,
          .from = states_,
          .dt = request_.dt,
          .time = time,
          .signal_rate = first_rate_};
}

bool Attempt::runge_kutta(const Span& span, bool with_rate) {
  const bool couples = terms_.has(Phase::stiff);
  if (couples && !begin_coupling(span.dt > 0)) return false;
  const std::span stages = stages_of(settings_.scheme.integrator);
  const States base = states_;
  const VectorFields shock_flags = found_.shock_flags;
  fill_shock_flags(parts_.conditions.ghosts(), shock_flags);
  begin_move();
  const double floored_in_base = tally_.floored_mass;
  States unforced;
  double share = 0;
  const auto time_at = [&](double at) {
    return at == 1 ? span.fluid_time : span.time + at * span.dt;
  };
  for (const Tableau& row : stages) {
    // A stage passes on only its weight of what the floors added to the stages before it.
    const bool afresh = row.kind == StageKind::corrector;
    tally_.floored_mass =
        floored_in_base + (afresh ? 0 : row.weight) * (tally_.floored_mass - floored_in_base);
    Stage stage = trial_stage(time_at(share));
    stage.base = base;
    stage.unforced = std::exchange(unforced, {});
    stage.kind = row.kind;
    stage.weight = row.weight;
    stage.flags.shocks = shock_flags;
    stage.number = static_cast<int>(&row - stages.data());
    const bool last = stage.last = &row == &stages.back();
    parts_.prepare(stage);
    if (!run_stage(stage, time_at(row.reached), with_rate && last && !couples)) return false;
    const States moved = states_;
    if (couples && !couple(stage, share, row.reached, with_rate && last)) return false;
    if (couples) unforced = moved;
    if (entropy_ && !last) entropy_->follow(moved, couples ? states_ : States());
    share = row.reached;
  }
  coupling_.reset();
  return true;
}

bool Attempt::run_stage(Stage& stage, double end, bool with_rate) {
  const bool last = stage.last;
  const Rates rates = rates_of(stage, {Phase::rates, Phase::sources});
  tally_.stages += rates.diffusion_stages;
  added_in_stages_ = stage.weight * ((stage.kind == StageKind::corrector ? 0 : added_in_stages_) +
                                     stage.dt * rates.repairs.energy);
  if (last) tally_.energy_repairs += {rates.repairs.cells, std::exchange(added_in_stages_, 0)};
  if (rates.share > 1) return false;
  stage.out = domain_.states();
  if (entropy_) entropy_->prepare(stage, rates.sum);
  EnergyRepairs repairs;
  for (int round = 0;; ++round) {
    compute(stage, rates);
    if (entropy_) repairs = entropy_->amend(stage);
    if (last && terms_.moves()) parts_.tracer_bounds.restore(stage.base, stage.from, stage.out);
    const bool corrects = stage.kind == StageKind::corrector && terms_.moves();
    const Maxima::Later drained = corrects ? any_drained(domain_, stage) : Maxima::Later();
    complete(stage.out, end, with_rate);
    // Gas can turn cold within a stage, as when it starts to fall.
    if (settings_.scheme.dual_energy && !entropy_ && found_.cold) {
      failure_ = Result::turned_cold;
      return false;
    }
    const bool sound = found_.physical && !(corrects && drained[0] != 0);
    if (sound || !terms_.moves() || round == kFirstOrderRounds) break;
    tally_.fallback_cells += widen_first_order(parts_.conditions.ghosts(), stage);
  }
  states_ = stage.out;
  for (State& state : states_) state.carried.clear();
  tally_.energy_repairs += repairs;
  // Stiff terms can have sped up the signals, as when a field diffuses into thin gas.
  if (!found_.physical && stage.unforced &&
      !keeps_up(parts_.inspect(stage.from, stage.time, true), kAllowanceAfter))
    return false;
  if (!found_.physical && parts_.drivers.any) {
    found_ = parts_.inspect(states_, end, true);
    if (!keeps_up(found_, kAllowanceAfter)) return false;
  }
  return apply_floors(stage.origin(), end, with_rate);
}

Rates Attempt::rates_of(const Stage& stage, std::initializer_list<Phase> phases) const {
  Rates rates{States(domain_.size())};
  for (const Phase phase : phases) {
    for (Term* term : terms_[phase]) term->add_rates(stage, rates);
  }
  return rates;
}

void Attempt::compute(const Stage& stage, const Rates& rates) {
  if (terms_.moves()) terms_.sweep->sweep(stage);
  for (const Block& block : domain_) {
    const Grid& grid = block.grid;
    for (const VariableRow& row : settings_.variables.conserved()) {
      const Box points = grid.interior(row.location);
      const Field& base = stage.base[block][row];
      const Field& out = stage.out[block][row];
      // The flow's sweep has taken the Runge-Kutta mean of the variables that it carries.
      if (!terms_.moves() || row.kind == Kind::own) {
        add_scaled(base, -1, stage.origin()[block][row], out, points);
        add_scaled(out, stage.weight, base, out, points);
      }
      if (const Field& rate = rates.sum[block][row])
        add_scaled(rate, stage.weight * stage.dt, out, out, points);
    }
  }
  if (parts_.equilibrium) parts_.equilibrium->subtract(stage);
  // What follows looks at the pressure, also beside the axis.
  if (entropy_ || stage.unforced) parts_.conditions.ghosts().set_faces_without_area(stage.out);
  const bool lends = stage.unforced && stage.out[0].energy;
  if (lends && terms_.has(StiffOrder::field)) coupling_->lend_for_field(stage);
  for (const auto& term : terms_.all()) term->amend(stage);
  if (lends && (terms_.has(StiffOrder::local_motion) || terms_.has(StiffOrder::motion)))
    coupling_->lend_for_motion(stage, parts_.inertia(stage.from, stage.time));
}

void Attempt::complete(const States& states, double time, bool with_rate) {
  Inspection found = parts_.complete(states, time, with_rate);
  if (!with_rate) found.shock_flags = found_.shock_flags;
  found_ = std::move(found);
  fluid_time_ = ghost_time_ = time;
}

bool Attempt::apply_floors(const States& before, double time, bool with_rate) {
  if (found_.physical ? !parts_.floors.given() : !request_.use_floors) return found_.physical;
  tally_.rescued = tally_.rescued || !found_.physical;
  const auto [changed, mass] = parts_.floors.apply(states_, before, time);
  tally_.floored_mass += mass;
  tally_.floored_cells += static_cast<std::int64_t>(changed);
  if (changed > 0) complete(states_, time, with_rate);
  return found_.physical;
}

}  // namespace mhd
