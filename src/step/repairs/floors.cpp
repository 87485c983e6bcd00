#include "step/repairs/floors.hpp"

#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// A floor that is not given has no values. `added` gets the density that this adds.
MHD_KERNEL void raise_to_floors(const Run& run, const Cells& gas, const StateView& before,
                                View density, View pressure, View added, PointCount& changed) {
  const StateView& state = gas.state;
  const CellRow row = row_of(gas, run.start);
  const CellRow earlier(gas.grid, gas.model, before, run.start);
  for (const int i : run) {
    CellLanes cell = row(i);
    const Lanes least_rho = density ? load(density.at(run.start) + i) : cell.rho;
    const Lanes least_p = pressure ? load(pressure.at(run.start) + i) : Lanes(0.0);
    const LaneMask thin = cell.rho < least_rho;
    const LaneMask cold = gas.model.ideal ? cell.p < least_p || cell.p <= Lanes(0.0) : thin;
    const LaneMask chosen = (thin || cold) && run.inside(i);
    store(added.at(run.start) + i, choose(thin, least_rho - cell.rho, Lanes(0.0)));
    if (!anywhere(chosen)) continue;
    const CellLanes old = earlier(i);
    // The mass that is added has the velocity and the tracers that the cell had before. What is
    // left of a cell that has nearly drained can have any, and must not hand them on.
    const LaneMask emptied = cell.rho <= Lanes(0.0);
    const Lanes rho = max(cell.rho, least_rho);
    const auto refilled = [&](const Lanes& amount, const Lanes& earlier_share) {
      return choose(emptied, rho * earlier_share, amount + (rho - cell.rho) * earlier_share);
    };
    for (int a = 0; a < 3; ++a)
      cell.v[a] = choose(thin, refilled(cell.momentum[a], old.v[a]) / rho, cell.v[a]);
    const Index at = run.at(i);
    for (size_t n = 0; n < state.tracers.size(); ++n) {
      double* tracer = state.tracers[n].at(at);
      store_where(chosen && thin, tracer,
                  refilled(load(tracer), load(before.tracers[n].at(at)) * old.inverse_rho));
    }
    cell.rho = rho;
    cell.p = choose(cold || emptied, max(pressure ? least_p : old.p, least_resolved_pressure(cell)),
                    cell.p);
    row.write(i, chosen, cell);
    changed.take(chosen);
  }
}

}  // namespace

Floors::Floors(const Domain& domain) : domain_(domain) {
  const PhysicsSettings& physics = domain.settings().physics;
  samples_ = domain.map([&](const Block& block) {
    const auto sample = [&](const std::optional<Formula>& formula) -> std::optional<CachedSample> {
      if (!formula) return std::nullopt;
      const Require require = formula->uses(kState) ? Require::non_negative : Require::positive;
      return CachedSample(block.sampler, *formula, {block.grid.interior(), kCentre, 0, require});
    };
    return Samples{sample(physics.density_floor), sample(physics.pressure_floor)};
  });
}

void Floors::check(const States& states, double time) {
  for (const Block& block : domain_) evaluate(block, states[block], states[block], time);
}

Floors::Change Floors::apply(const States& states, const States& before, double time) {
  const Fields added = domain_.fields();
  PointCount changed;
  for (const Block& block : domain_) {
    const auto [density, pressure] = evaluate(block, states[block], before[block], time);
    launch<raise_to_floors>(block.grid.interior(), Cells{block.grid, block.model, states[block]},
                            before[block], density, pressure, added[block], changed);
  }
  if (domain_.maxima().now(changed.points) == 0) return {};
  return {domain_.communicator().sum(changed.points),
          samples_[0].density ? order_free_integral(domain_, added) : 0};
}

std::array<Field, 2> Floors::evaluate(const Block& block, const State& state, const State& before,
                                      double time) {
  Samples& samples = samples_[block];
  const StateReader reader = state_reader(block, state, {});
  const Field density = samples.density ? samples.density->at(time, reader) : Field();
  // The pressure's floor sees the density that the cell will have.
  const auto mended = [&](Symbol symbol, const Index& start, int count, double* out) {
    reader(symbol, start, count, out);
    for (int i = 0; symbol == Symbol::rho && i < count; ++i) {
      if (density) out[i] = std::max(out[i], density.at(start)[i]);
      if (!(out[i] > 0)) out[i] = before.rho.at(start)[i];
    }
  };
  return {density, samples.pressure ? samples.pressure->at(time, mended) : Field()};
}

}  // namespace mhd
