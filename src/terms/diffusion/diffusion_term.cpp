#include "terms/diffusion/diffusion_term.hpp"

#include <fmt/format.h>

#include "domain/evaluated.hpp"
#include "mesh/diagnostics.hpp"
#include "state/state_changes.hpp"
#include "terms/dual_energy/cold_debts.hpp"
#include "terms/memory.hpp"

namespace mhd {
namespace {

/// Of the size of what diffuses. A warning takes what varies by less than this for a seed of noise.
constexpr double kNoise = 1e-5;
/// Keeps the inertia of a cell that does not yield at all finite.
constexpr double kLeastMobility = 1e-30;

MHD_INLINE Lanes over_mobility(const Lanes& rho, const Lanes& mobility) {
  return rho / max(mobility, Lanes(kLeastMobility));
}

}  // namespace

Needs diffusion_needs(const Settings& settings, DiffusionMethod method) {
  const bool staggered = settings.scheme.staggered();
  Needs needs{.ghosts = staggered ? 1 : 2};
  if (method == DiffusionMethod::expl || method == DiffusionMethod::automatic)
    needs.while_in_stage = 6;
  // A forced super-step also keeps the flow's result, the push and the loans.
  const bool forced = settings.scheme.coupled && !settings.physics.frozen_fluid;
  if (method != DiffusionMethod::expl)
    needs.while_split = staggered ? (forced ? 23 : 9) : (forced ? 32 : 15);
  return needs;
}

void DiffusionTerm::recall(const TermMemory& memory, double /*time*/) {
  const auto known = memory.controllers.find(name_);
  control_.recall(known != memory.controllers.end() ? known->second : std::vector<double>{});
}

void DiffusionTerm::remember(TermMemory& memory) const {
  if (const std::vector<double> state = control_.state(); !state.empty())
    memory.controllers[name_] = state;
}

Limit DiffusionTerm::limit(const States& states, double time, const LimitRequest& request) {
  const DiffusionSettings& settings = stepper_.settings();
  step_ = request.step;
  const std::optional<double> ratio =
      settings.max_ratio || settings.automatic() ? settings.max_ratio : request.ratio;
  const auto measure = [&] {
    start_ = states;
    control_.note_explicit_step(stepper_.explicit_step(restart(time)));
    release();
  };
  const bool anew = request.in_full || ratio ||
                    (settings.automatic() ? control_.budget().explicit_step == 0 : explicit_);
  if (anew) measure();
  Limit found;
  if (settings.automatic()) {
    found = automatic_limit(request);
    if (explicit_ && !anew) {
      measure();
      found = automatic_limit(request);
    }
  } else if (!anew) {
    return {};
  }
  found.cause = [&, time] { return stiffest(states, time); };
  const double step = control_.budget().explicit_step;
  if (dispersive_) explicit_ = !(settings.max_ratio && request.flow_dt > step);
  (dispersive_ ? found.whistler_dt : found.diffusion_dt) = step;
  if (ratio) found.longest = std::min(found.longest, *ratio * step);
  if (explicit_) found.explicit_rate = 1 / step;
  if (dispersive_ || !request.in_full) return found;
  found.stages = [&, step](double dt, Solve solve) {
    if (explicit_) return 1;
    const int count = parts_of(dt, solve, false);
    const double tau = dt / count / step;
    if (solve == Solve::inner) return count * rough_stage_count(tau, 1);
    return count * (settings.automatic() ? control_.budget().cheapest_stages(dt / count, 3).stages
                                         : stage_count(settings, tau));
  };
  return found;
}

std::string DiffusionTerm::stiffest(const States& states, double time) const {
  std::map<double, std::string> by_rate;
  for (const auto& named : diffusivities_) {
    const StateReaders readers = conditions_.readers(states, time, named.second.symbols());
    const Fields rates = domain_.fields();
    const Maxima::Later most = domain_.largest([&](const Block& block) {
      const Box cells = block.grid.interior();
      block.sampler.sample(named.second, {cells, kCentre, time, Require::nothing, readers[block]},
                           rates[block]);
      for_each(cells, [&](const Index& at) {
        double weight = 0;
        for (int d = 0; d < block.grid.dimensions(); ++d)
          weight += square(block.inverse_width(d)[at]);
        rates[block][at] = weight * std::abs(rates[block][at]);
      });
      return largest_of<op::itself>(cells, rates[block]);
    });
    by_rate[most[0]] = named.first + " in " + cell_of_largest(domain_, rates);
  }
  return by_rate.rbegin()->second;
}

/// Beside a flow, the term cuts its time into parts. Otherwise it sets the step.
Limit DiffusionTerm::automatic_limit(const LimitRequest& request) {
  explicit_ = request.flow_dt && control_.estimate_from(step_, *request.flow_dt) > 0 &&
              control_.budget().explicit_is_cheaper(*request.flow_dt, request.flow_stages);
  if (request.flow_dt) return {};
  return {
      .longest = control_.budget().cheapest_step(),
      .follows_error = !conditions_.varies() && !conditions_.holds() && !coefficients_.uses(kTime)};
}

/// A step of first order can reverse a stiff mode, which the stages around a forced one would then
/// amplify; two such steps cannot. Whistlers need the same of the inner stages.
int DiffusionTerm::parts_of(double dt, Solve solve, bool beside_whistlers) const {
  const DiffusionSettings& settings = stepper_.settings();
  const bool cuts = settings.automatic() && !domain_.settings().physics.frozen_fluid;
  const int count = cuts ? control_.budget().cheapest_parts(dt).count : 1;
  const bool even =
      solve == Solve::inner ? beside_whistlers : solve == Solve::last && settings.first_order();
  return even ? count + count % 2 : count;
}

int DiffusionTerm::parts(double dt) { return parts_left_ = parts_of(dt, Solve::split, false); }

void DiffusionTerm::add_to_error(double weight, bool first) {
  if (first) error_ = domain_.zeros();
  for (const Block& block : domain_)
    add_diffused(block, first ? start_[block] : latest(block), weight, error_[block]);
}

/// Only the last part is judged. Those before it also have to remove what the flow has just left on
/// the scale of the grid.
double DiffusionTerm::estimate_from(double dt) const {
  if (parts_left_ > 1 || dispersive_ || forcing_->solve == Solve::inner) return HUGE_VAL;
  // Only the steps of a flow are so short that a sudden change takes many of them.
  const bool always = stepper_.settings().automatic() &&
                      (domain_.settings().physics.frozen_fluid || coefficients_.uses(kTime));
  return always ? 0 : control_.estimate_from(step_, dt);
}

/// A split term is given its parts one by one. A forced one takes them all here, because its heat
/// is known only for their sum.
States DiffusionTerm::advance(const States& states, double time, double dt, Forcing& forcing) {
  forcing_ = &forcing;
  given_ = states;
  split_ = !forced();
  repairs_ = {};
  earlier_stages_ = 0;
  const int parts = forced() ? parts_of(dt, forcing.solve, forcing.beside_whistlers) : 1;
  if (forced()) parts_left_ = parts;
  const int rough_stages = forcing.solve != Solve::inner ? 0 : forcing.beside_whistlers ? 2 : 1;
  dt_ = dt / parts;
  take(first_states(time, dt, parts));
  coefficients_.hold_next(holds_coefficients_);
  for (int part = 0;; ++part) {
    stepper_.aim(control_.budget(), estimate_from(dt_), rough_stages);
    if (parts == 1 && judged_later()) {
      if (!again_) stepper_.begin();
      stepper_.attempt(*this, time, dt);
      break;
    }
    if (!stepper_.advance(*this, time + part * dt_, dt_) || part + 1 == parts) break;
    earlier_stages_ += stepper_.computed();
    --parts_left_;
    take(next_states());
  }
  coefficients_.hold_next(false);
  spread_.reset();
  if (stepper_.estimated()) measure_error(time);
  States result = finish();
  release();
  return result;
}

void DiffusionTerm::measure_error(double time) {
  const Fields values = domain_.zeros();
  const Fields change = domain_.fields();
  const Fields push = forced() ? domain_.zeros() : Fields();
  const Fields& sound_squared = conditions_.sound_squared(time);
  double size = 0;
  for (const Block& block : domain_) {
    add_diffused(block, latest(block), 1, values[block]);
    copy(values[block], change[block], block.grid.interior());
    add_diffused(block, start_[block], -1, change[block]);
    size = std::max(size, size_of_diffused(block, start_[block], sound_squared[block]));
    if (!push) continue;
    add_diffused(block, given_[block], 1, push[block]);
    add_diffused(block, forcing_->start[block], -1, push[block]);
  }
  spread_.emplace(domain_, values, change, std::exchange(error_, {}), push, size);
}

bool DiffusionTerm::filtered() const { return domain_.settings().grid.ring_average; }

void DiffusionTerm::slide(double time) {
  if (forced() && forcing_->slides) conditions_.ghosts().set_shear_time(time);
}

States DiffusionTerm::own_middle() const {
  return domain_.map([&](const Block& block) { return copy_of(block, forcing_->middle[block]); });
}

void DiffusionTerm::fill_first(const States& states, double time) {
  slide(time);
  if (conditions_.varies() || forcing_->slides) conditions_.fill(states, time, 1);
}

Fields DiffusionTerm::inertia_of(const States& states, const Fields& mobility) const {
  Fields density = states.pick(&State::rho);
  if (!mobility) return density;
  Fields inertia = evaluated<over_mobility>(domain_, density, mobility);
  // Blocks have to agree on where they filter.
  if (filtered()) conditions_.ghosts().fill_scalars({inertia}, 1);
  return inertia;
}

void DiffusionTerm::settle(States& states, const Fields& heat, bool guess) {
  const Fields energy = states.pick(&State::energy);
  const Fields gain = guess ? redistribution_.likely_gains(heat) : redistribution_.gains(heat);
  if (gain) add_scaled(domain_, gain, 1, energy, energy);
  if (forced()) repairs_ += forgive_cold_debts(domain_, heat, gain, states);
}

Outcome DiffusionTerm::verdict() {
  const bool is_settled = settled();
  const SuperStepper::Verdict verdict = stepper_.judge(*this);
  again_ = false;
  if (verdict == SuperStepper::Verdict::too_long) return {Outcome::too_long};
  if (verdict == SuperStepper::Verdict::stable) {
    if (is_settled) return {Outcome::stands, earlier_stages_ + stepper_.computed()};
    // Whether this happens depends on the ranks and the restarts, and the count of stages must not.
    stepper_.discount();
  }
  again_ = true;
  return {Outcome::again};
}

Outcome DiffusionTerm::outcome(bool physical) {
  Outcome result = verdict();
  if (dispersive_) result.stages = 0;
  const std::optional<Spread> spread = std::move(spread_);
  spread_.reset();
  // The stages of second order weigh the first rate negatively. If a coefficient then drops, as a
  // resistivity does in the gas that it has heated, they diffuse backward and leave a negative
  // pressure. Floors would feed that for ever. So `auto` takes shorter parts, and at last a part is
  // taken with the coefficients of its start. A forced term is first tried apart from the flow.
  const bool held = std::exchange(holds_coefficients_, false);
  if (result.verdict == Outcome::again) holds_coefficients_ = held;
  if (result.verdict == Outcome::stands && !physical && split_ && !dispersive_ && !held &&
      coefficients_.uses(kState)) {
    holds_coefficients_ =
        !stepper_.settings().automatic() || dt_ <= stepper_.explicit_step(stepper_.bound());
    result.verdict = holds_coefficients_ ? Outcome::again : Outcome::too_long;
  }
  if (result.verdict == Outcome::too_long && stepper_.settings().automatic()) {
    control_.reject(stepper_.schedule(), dt_);
    result.verdict = Outcome::inaccurate;
  }
  if (result.verdict != Outcome::stands) return result;
  --parts_left_;
  result.repairs = repairs_;
  control_.note_explicit_step(stepper_.explicit_step(std::max(stepper_.bound(), largest_bound())));
  if (!spread) return result;
  const auto error_by = [&](const Spread::Shares& shares) {
    return lasting_error(stepper_.schedule(), shares.change, shares.error);
  };
  if (stepper_.settings().automatic()) {
    const Spread::Shares shares = spread->means();
    if (!control_.accept(stepper_.schedule(), dt_, shares.change, shares.error))
      result.verdict = Outcome::inaccurate;
    return result;
  }
  // The peaks cost no reduction, and mostly show that all is well.
  if (!ErrorControl::alarming(4 * error_by(spread->peaks()))) return result;
  if (const double error = error_by(spread->means(kNoise)); ErrorControl::alarming(error)) {
    control_.note_warning();
    result.warning = fmt::format(
        "scheme.diffusion: in step {}, {} takes {:.3g} explicit steps of {} at once. That errs "
        "by about {:.1g} of the solution, and by more in its gradients; choose the method auto, "
        "or set max_ratio",
        step_ + 1, name_of(stepper_.settings().method), dt_ / control_.budget().explicit_step,
        name_, error);
  }
  return result;
}

void DiffusionTerm::add_rates(const Stage& stage, Rates& rates) {
  take(stage.from);
  repairs_ = {};
  const double bound = restart(stage.time);
  const States own = this->rates(stage.dt);
  release();
  mhd::add_rates(domain_, own, rates);
  rates.repairs += repairs_;
  rates.diffusion_stages += dispersive_ ? 0 : 1;
  if (!stepper_.settings().overestimate) rates.share += bound * stage.dt / 2;
}

}  // namespace mhd
