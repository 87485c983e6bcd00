#include "step/coupling.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/state_changes.hpp"

namespace mhd {
namespace {

/// What the rates of a stage of this weight have added to a value.
MHD_INLINE Lanes added(double weight, const Lanes& base, const Lanes& origin, const Lanes& out) {
  return (out - base) - weight * (origin - base);
}

MHD_INLINE Lanes work_on_field(double weight, const LaneVector& from, const LaneVector& unforced,
                               const LaneVector& base, const LaneVector& origin,
                               const LaneVector& out) {
  Lanes sum = 0.0;
  for (int a = 0; a < 3; ++a)
    sum += (unforced[a] - from[a]) * added(weight, base[a], origin[a], out[a]);
  return sum;
}

MHD_INLINE Lanes work_on_motion(double weight, const CellLanes& from, const CellLanes& unforced,
                                const CellLanes& base, const CellLanes& origin,
                                const CellLanes& out, const Lanes& inertia) {
  const Lanes mass = added(weight, base.rho, origin.rho, out.rho);
  Lanes sum = 0.0;
  for (int a = 0; a < 3; ++a) {
    sum += (unforced.v[a] - from.v[a]) *
           (added(weight, base.momentum[a], origin.momentum[a], out.momentum[a]) -
            0.5 * (unforced.v[a] + from.v[a]) * mass);
  }
  return sum * (1.0 + inertia * from.inverse_rho);
}

MHD_INLINE Lanes loan_after_whistlers(const Lanes& loan, const LaneVector& diffused,
                                      const LaneVector& before, const LaneVector& after) {
  return loan - dot(diffused, {after[0] - before[0], after[1] - before[1], after[2] - before[2]});
}

}  // namespace

StiffCoupling::StiffCoupling(const Domain& domain, States start, double dt,
                             const VectorFields& before_whistlers, VectorFields winding,
                             bool slides)
    : domain_(domain),
      start_(std::move(start)),
      dt_(dt),
      slides_(slides),
      winding_(std::move(winding)) {
  if (!before_whistlers && !winding_) return;
  if (before_whistlers) {
    lead_ = domain.map([&](const Block& block) {
      return field_plus(block, start_[block].B, -1, before_whistlers[block]);
    });
  }
  first_field_ = domain.map([&](const Block& block) {
    return field_plus(block, before_whistlers ? before_whistlers[block] : start_[block].B, -dt / 2,
                      winding_.or_none(block));
  });
}

void StiffCoupling::lend(const Stage& stage, Fields Loans::*kind, const Fields& amount) {
  const Fields energy = stage.out.pick(&State::energy);
  add_scaled(domain_, amount, 1, energy, energy);
  if (stage.kind != StageKind::corrector && kept_.*kind)
    add_scaled(domain_, kept_.*kind, stage.weight, amount, amount);
  loans_.*kind = amount;
}

void StiffCoupling::lend_for_field(const Stage& stage) {
  const Fields amount = domain_.fields();
  for (const Block& block : domain_) {
    const auto field = [&](const States& states) { return Centred{block, states[block].B}; };
    evaluate<work_on_field>(block.grid.interior(), amount[block], stage.weight, field(stage.from),
                            field(stage.unforced), field(stage.base), field(stage.origin()),
                            field(stage.out));
  }
  lend(stage, &Loans::field, amount);
}

void StiffCoupling::lend_for_motion(const Stage& stage, const Fields& inertia) {
  const Fields amount = domain_.fields();
  for (const Block& block : domain_) {
    const auto gas = [&](const States& states) {
      return Cells{block.grid, block.model, states[block]};
    };
    evaluate<work_on_motion>(block.grid.interior(), amount[block], stage.weight, gas(stage.from),
                             gas(stage.unforced), gas(stage.base), gas(stage.origin()),
                             gas(stage.out), OrElse{inertia.or_none(block), 0});
  }
  lend(stage, &Loans::motion, amount);
}

States StiffCoupling::with_expected_field(const Stage& stage, const States& states,
                                          double reached) {
  expected_ = domain_.map([&](const Block& block) {
    const VectorField change = field_plus(block, stage.from[block].B, -1, stage.unforced[block].B);
    return field_plus(block, {}, 1 / reached, change);
  });
  return domain_.map([&](const Block& block) {
    return with_field(block, states[block], field_plus(block, states[block].B, 1, expected_[block]),
                      block.grid.interior());
  });
}

/// The two changes at constant pressure do not add the same energy, so the rest is lent too.
States StiffCoupling::without_expected_field(const States& expected, const States& states) {
  const VectorFields change = std::exchange(expected_, {});
  return domain_.map([&](const Block& block) {
    if (kept_.field) {
      evaluate<loan_after_whistlers>(block.grid.interior(), kept_.field[block], kept_.field[block],
                                     Centred{block, change[block]},
                                     Centred{block, expected[block].B},
                                     Centred{block, states[block].B});
    }
    return with_field(block, states[block], field_plus(block, states[block].B, -1, change[block]),
                      block.grid.interior());
  });
}

/// The last stage has the second half of the Hall term in its result already.
Forcing StiffCoupling::forcing(double reached, bool last, const States& middle) const {
  Forcing forcing{.solve = last ? Solve::last : Solve::inner,
                  .start = start_,
                  .middle = middle,
                  .first_field = first_field_,
                  .beside_whistlers = static_cast<bool>(lead_),
                  .slides = slides_,
                  .field_loan = kept_.field,
                  .motion_loan = kept_.motion};
  const double beyond = reached - 0.5;
  if (beyond == 0 || !first_field_) return forcing;
  forcing.ahead = domain_.map([&](const Block& block) {
    const VectorField wound = field_plus(block, {}, beyond * dt_, winding_.or_none(block));
    return last ? wound : field_plus(block, wound, 2 * beyond, lead_.or_none(block));
  });
  return forcing;
}

}  // namespace mhd
