// The part of an attempt in which the stiff terms are coupled to the Runge-Kutta stages.
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/state_changes.hpp"
#include "step/attempt.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes leaps(const CellLanes& a, const CellLanes& b) {
  return choose(max(a.p, b.p) > 2.0 * min(a.p, b.p), Lanes(1.0), Lanes(0.0));
}

/// Whether the pressure of any cell differs by more than a factor of two.
bool pressure_leaps(const Domain& domain, const States& before, const States& after) {
  return domain.largest([&](const Block& block) {
    return largest_of<leaps>(block.grid.interior(), Cells{block.grid, block.model, before[block]},
                             Cells{block.grid, block.model, after[block]});
  })[0] > 0;
}

}  // namespace

bool Attempt::begin_coupling(bool slides) {
  VectorFields before_whistlers;
  if (Term* whistlers = terms_.whistlers()) {
    before_whistlers = states_.pick(&State::B);
    if (!split(*whistlers, {request_.time, request_.dt / 2, fluid_time_}, false)) return false;
  }
  VectorFields winding;
  if (terms_.shift != nullptr && terms_.has(StiffOrder::field))
    winding = terms_.shift->winding(states_);
  const GridSettings& grid = settings_.grid;
  coupling_.emplace(domain_, states_, request_.dt, before_whistlers, winding,
                    slides && grid.axes[0].sheared() && grid.axes[1].present());
  return true;
}

/// Whistlers that turn by more than a radian in a step cannot be forced like diffusion: the stages
/// would sample their phase, and amplify them. So the Hall term keeps its two halves. The second
/// comes before the last diffusion, which then balances both.
bool Attempt::finish_whistlers(const Stage& stage, double from) {
  const States expected = states_ = coupling_->with_expected_field(stage, states_, from);
  complete(states_, fluid_time_, false);
  const double half = request_.dt / 2;
  if (!split(*terms_.whistlers(), {request_.time + half, half, fluid_time_}, false)) return false;
  states_ = coupling_->without_expected_field(expected, states_);
  return true;
}

bool Attempt::couple(const Stage& stage, double from, double reached, bool with_rate) {
  coupling_->keep_loans();
  if (stage.last && terms_.whistlers() != nullptr && !finish_whistlers(stage, from)) return false;
  States middle = stage.last ? stage.from : stage.base;
  const double dt = reached * request_.dt;
  if (stage.last && from == 1) {
    middle = domain_.map(
        [&](const Block& block) { return mean_of(block, stage.base[block], stage.from[block]); });
    parts_.fill(middle, request_.time + dt / 2);
    parts_.conditions.ghosts().set_shear_time(fluid_time_);
  }
  Forcing forcing = coupling_->forcing(reached, stage.last, middle);
  forcing.orbit = stage.orbit;
  forcing.orbit_time = stage.time;
  // Only the last stage's result is kept, and with it what the floors add.
  const double floored_mass = tally_.floored_mass;
  const States moved = request_.first ? states_ : States();
  const std::span terms = terms_[Phase::stiff];
  for (Term* term : terms) {
    if (!forcing.inertia)
      forcing.inertia = parts_.inertia_for(*term, middle, request_.time + dt / 2);
    if (!advance(*term, {request_.time, dt, fluid_time_}, forcing,
                 with_rate && term == terms.back()))
      return false;
  }
  if (!stage.last) tally_.floored_mass = floored_mass;
  // The first stage has taken its fluxes from the initial state. If the stiff terms do away with
  // that at once, those fluxes should never have acted.
  if (request_.first && stage.number == 0 && terms_.moves() &&
      pressure_leaps(domain_, moved, states_)) {
    failure_ = Result::unbalanced;
    return false;
  }
  return true;
}

}  // namespace mhd
