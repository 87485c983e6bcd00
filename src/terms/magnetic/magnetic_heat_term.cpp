// The result of the field's super-steps: the new field, and the heat that its change leaves.
#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/state_changes.hpp"
#include "terms/dual_energy/cold_debts.hpp"
#include "terms/magnetic/magnetic_term.hpp"

namespace mhd {
namespace {

/// `sum` may have no values.
VectorField edge_sum(const Grid& grid, const VectorField& sum, const VectorField& more) {
  if (!sum[0]) return more;
  VectorField total = grid.vector_field();
  for (int a = 0; a < 3; ++a) add_scaled(more[a], 1, sum[a], total[a], grid.interior(edge(a)));
  return total;
}

/// What the flow's share of the change does to the magnetic energy is no heat.
MHD_INLINE Lanes with_true_heat(const Lanes& total, const Lanes& heat, const LaneVector& before,
                                const LaneVector& after, const LaneVector& first,
                                const LaneVector& last) {
  Lanes own = heat;
  for (int a = 0; a < 3; ++a)
    own += 0.5 * (after[a] - before[a]) * ((after[a] + before[a]) - (first[a] + last[a]));
  return (total - heat) + max(own, Lanes(0.0));
}

}  // namespace

VectorFields MagneticDiffusion::whole_integral() const {
  return domain_.map([&](const Block& block) {
    return edge_sum(block.grid, earlier_.or_none(block), now_[block].integral);
  });
}

void MagneticDiffusion::take_finer_fluxes(const PerBlock<Heated>& heated, const States& states) {
  if (domain_.layout().finest() == 0) return;
  conditions_.ghosts().correct_fluxes({}, heating_.pick(&HeatingSweep::level_fluxes));
  const bool spares = spares_cold_gas(domain_.settings());
  double cells = 0;
  for (const Block& block : domain_)
    cells += heating_[block]->correct(heated[block], spares ? states[block] : State{});
  repairs_ = {static_cast<std::int64_t>(domain_.communicator().sum(cells))};
  if (repairs_.cells == 0) return;
  repairs_.energy = order_free_integral(domain_, domain_.map([&](const Block& block) {
    return heating_[block]->kept_by(states[block]);
  }));
}

void MagneticDiffusion::take_true_heat(States& states, const PerBlock<Heated>& heated) const {
  for (const Block& block : domain_) {
    const Field& total = states[block].energy;
    evaluate<with_true_heat>(block.grid.interior(), total, total, heated[block].heat,
                             Centred{block, given_[block].B}, Centred{block, states[block].B},
                             Centred{block, first_[block].native},
                             Centred{block, now_[block].latest.native});
  }
}

/// The cell-centred field's energy differs from the faces' by a truncation error, which can make
/// the heat of a cell negative, and at low beta its pressure. Its neighbours have the surplus.
States MagneticDiffusion::present_state(bool guess) {
  States states = given_;
  const VectorFields integral = whole_integral();
  for (const Block& block : domain_) {
    VectorField& field = states[block].B;
    if (block.model.staggered && (earlier_ || forcing_->ahead)) {
      // One curl for all super-steps, so that the divergence does not grow with their number.
      add_curl(block.grid, block.metric.curl(), integral[block], -1, given_[block].B,
               field = block.grid.vector_field(), block.grid.interior());
    } else {
      field = field_plus(block, now_[block].latest.native, -1, forcing_->ahead.or_none(block));
    }
  }
  if (!heating_) return states;
  const auto heated = domain_.map([&](const Block& block) {
    const Recursion& now = now_[block];
    Heated own = heating_[block]->after_step(given_[block].energy, integral[block],
                                             {given_[block].B, first_[block].faces},
                                             {states[block].B, now.latest.faces});
    states[block].energy = own.energy;
    return own;
  });
  if (forcing_->solve == Solve::inner) {
    take_true_heat(states, heated);
    return states;
  }
  const Fields heat = heated.pick(&Heated::heat);
  for (const Fields& sum : {heat, heated.pick(&Heated::energy)}) {
    if (forcing_->field_loan) add_scaled(domain_, forcing_->field_loan, -1, sum, sum);
  }
  take_finer_fluxes(heated, given_);
  settle(states, heat, guessed_ = guess);
  return states;
}

}  // namespace mhd
