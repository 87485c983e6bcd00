#include "terms/dual_energy/entropy.hpp"

#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "mesh/redistribution.hpp"
#include "state/cell_row.hpp"
#include "terms/dual_energy/entropy_band.hpp"
#include "terms/dual_energy/pressure_ratio.hpp"

namespace mhd {
namespace {

/// For a stage whose fluxes come from gas that stiff terms have heated or cooled. The entropy A
/// that they bring is then worth another pressure than in the gas that gets it: dp = gamma A^(gamma
/// - 1) dA, to first order in the difference of the two.
MHD_INLINE Lanes weighed(double weight, double exponent, const Lanes& out, const Lanes& base,
                         const Lanes& first, const Lanes& forced, const Lanes& unforced) {
  const Lanes excess = exponent * (forced - unforced) / max(forced, unforced);
  return out + excess * ((out - base) - weight * (first - base));
}

/// A corrector takes its fluxes from the predicted state, and so can send off hot gas that the cell
/// has not got yet. Where the predictor has raised the entropy by the band's least width or more,
/// the cell therefore keeps at least that of the start.
MHD_INLINE Lanes kept(const Lanes& entropy, const Lanes& rho, const Lanes& base,
                      const Lanes& base_rho, const Lanes& middle, const Lanes& middle_rho) {
  const Lanes first = base / base_rho;
  return max(entropy, rho * min(first, (middle / middle_rho - first) * (1 / kLeastSlack)));
}

}  // namespace

Entropy::Entropy(Ghosts& ghosts, const States& start)
    : ghosts_(ghosts),
      domain_(ghosts.domain()),
      base_(entropy_of(start)),
      now_(base_),
      previous_(base_) {}

Fields Entropy::entropy_of(const States& states) const {
  if (const Fields ratio = fields_of(states, pressure_ratio(domain_.any().model)))
    ghosts_.fill_scalars({ratio}, domain_.any().grid.ghosts());
  return domain_.map([&](const Block& block) { return mhd::entropy_of(block, states[block]); });
}

void Entropy::follow(const States& state, const States& forced) {
  previous_ = entropy_of(state);
  now_ = forced ? entropy_of(forced) : previous_;
  owed_ = std::exchange(borrowed_, {});
}

void Entropy::prepare(Stage& stage, const States& rates) {
  if (stage.number == 0 && domain_.settings().scheme.reconstruction == Reconstruction::linear) {
    smooth_ = domain_.map(
        [&](const Block& block) { return smooth_frigid_cells(block, stage.base[block]); });
    ghosts_.fill_scalars({smooth_}, domain_.any().grid.ghosts());
  }
  stage.flags.smooth = smooth_;
  // A corrector keeps nothing of the heat and the debts of the stages before it.
  if (stage.kind == StageKind::corrector) heat_ = owed_ = {};
  for (const Block& block : domain_) {
    stage.base[block].carried = {base_[block]};
    stage.from[block].carried = {now_[block]};
    stage.out[block].carried = {block.grid.field()};
    if (stage.unforced) stage.unforced[block].carried = {previous_[block]};
  }
  if (!rates[0].energy) return;
  heat_ = domain_.map([&](const Block& block) {
    return stage_heat(block, stage.from[block], rates[block], heat_.or_none(block), stage.weight,
                      stage.dt);
  });
}

EnergyRepairs Entropy::amend(Stage& stage) {
  const Fields moved = stage.out.pick([](const State& state) { return state.carried[0]; });
  for (const Block& block : domain_) {
    const Box cells = block.grid.interior();
    const Field& out = moved[block];
    if (stage.unforced)
      evaluate<weighed>(cells, out, stage.weight, block.model.gamma - 1, out, base_[block],
                        stage.origin()[block].carried[0], now_[block], previous_[block]);
    if (stage.kind == StageKind::corrector)
      evaluate<kept>(cells, out, out, stage.out[block].rho, base_[block], stage.base[block].rho,
                     previous_[block], stage.previous()[block].rho);
  }
  return mend(&stage, stage.out, moved);
}

EnergyRepairs Entropy::mend(const Stage* stage, States& out, const Fields& moved) {
  const bool last = stage == nullptr || stage->last;
  const Fields energy = out.pick(&State::energy);
  if (owed_ && stage != nullptr) add_scaled(domain_, owed_, -stage->weight, energy, energy);
  auto bands = domain_.map([&](const Block& block) {
    return EntropyBand(block, out[block], moved[block], heat_.or_none(block));
  });
  if (last) {
    // The error of the energy has no sum, so what a cell lacks is mostly found in neighbours that
    // have more than their entropy. Ahead of a shock, this keeps the energy that the jump depends
    // on.
    const Fields balance =
        domain_.map([&](const Block& block) { return bands[block].balance(out[block]); });
    if (const Fields gain = Redistribution(ghosts_).gains(balance))
      add_scaled(domain_, gain, 1, energy, energy);
  }
  double changed = 0;
  const Fields added = domain_.map([&](const Block& block) {
    const StageStart start = stage != nullptr ? StageStart{stage->base[block], stage->from[block],
                                                           smooth_.or_none(block)}
                                              : StageStart{};
    Field gain =
        bands[block].clamp(start, out[block], last, !last && stage->kind == StageKind::predictor);
    changed += bands[block].cells_outside();
    return gain;
  });
  if (!last) {
    borrowed_ = added;
    return {};
  }
  changed = domain_.communicator().sum(changed);
  if (changed == 0) return {};
  return {static_cast<std::int64_t>(changed), order_free_integral(domain_, added)};
}

Fields true_pressure(Ghosts& ghosts, const States& states) {
  const Domain& domain = ghosts.domain();
  const Fields ratio = fields_of(states, pressure_ratio(domain.any().model));
  if (ratio) ghosts.fill_scalars({ratio}, 1);
  return domain.map([&](const Block& block) {
    const Box cells = block.grid.grown(block.grid.interior(), 1);
    Field pressure = block.grid.field();
    evaluate<op::pressure>(cells, pressure, Cells{block.grid, block.model, states[block]});
    if (ratio) evaluate<op::product>(cells, pressure, pressure, ratio[block]);
    return pressure;
  });
}

EnergyRepairs mend_remeshed(Ghosts& ghosts, States& states, const Fields& pressure) {
  const Domain& domain = ghosts.domain();
  const bool dual_energy = domain.settings().scheme.dual_energy;
  const Maxima::Later needed = domain.largest([&](const Block& block) {
    const Findings found = check_cells(block, block.grid.interior(), states[block]);
    return flag(!found.physical || (dual_energy && found.cold));
  });
  if (needed[0] == 0) return {};
  for (const Block& block : domain)
    evaluate<power<Lanes>>(block.grid.interior(), pressure[block], pressure[block],
                           1 / block.model.gamma);
  const EnergyRepairs repairs = Entropy(ghosts, states).mend(nullptr, states, pressure);
  for (size_t n = 0; !dual_energy && n < states.size(); ++n)
    states[n][pressure_ratio(domain.any().model)] = {};
  return repairs;
}

}  // namespace mhd
