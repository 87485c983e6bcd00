#include "terms/damping/damping_sweep.hpp"

#include "grid/operators.hpp"
#include "physics/approach.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

struct Targets {
  explicit Targets(const DampingTargets& given) : rate(given.rate) {
    std::ranges::copy(given.values, values.begin());
  }

  View rate;
  std::array<View, 5> values;
};

/// What a `DampingStep` leaves for the later terms.
struct Traces {
  View damped, motion_yield, heat_yield;
};

MHD_KERNEL void damp_cells(const Run& run, const Cells& start, const Cells& gas,
                           const Targets& first, const Targets& last, double dt, View inertia,
                           bool holds_motion, const Traces& out) {
  const CellRow before = row_of(start, run.start);
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const Index at = run.at(i);
    const Lanes lifetimes = (dt / 2) * (load(first.rate.at(at)) + load(last.rate.at(at)));
    const LaneMask chosen = run.inside(i) && lifetimes > Lanes(0.0);
    if (!anywhere(chosen)) continue;
    const CellLanes old = before(i);
    CellLanes cell = row(i);
    const Relaxing shares(lifetimes);
    const auto damp = [&](size_t n, const Relaxing& by, const Lanes& from, Lanes& value) {
      if (!first.values[n]) return;
      const std::array target{load(first.values[n].at(at)), load(last.values[n].at(at))};
      const Lanes near = by.of(from, value, target[0], target[1]);
      value = n < 2 ? kept_positive(near, value, target[0], target[1]) : near;
    };
    const Lanes forced_rho = cell.rho;
    damp(0, shares, old.rho, cell.rho);
    damp(1, shares, old.p, cell.p);
    // The forcing and the drag bring momentum. By the product rule, it counts for the velocity as
    // if the density were this.
    const Lanes carrier = 0.5 * (forced_rho + cell.rho) + row_of(OrElse{inertia, 0}, at)(0);
    const Relaxing slowed(lifetimes * (0.5 * (old.rho + cell.rho) / carrier));
    for (size_t a = 0; a < 3; ++a) {
      cell.v[a] += (cell.v[a] - old.v[a]) * (0.5 * (forced_rho - cell.rho) / carrier);
      damp(2 + a, slowed, old.v[a], cell.v[a]);
    }
    row.write(i, chosen, cell);
    scale_tracers(gas.state, at, chosen, cell.rho * cell.inverse_rho);
    if (out.damped) store(out.damped.at(at), lifetimes);
    if (out.motion_yield) {
      store(out.motion_yield.at(at), (holds_motion ? slowed.yield : Lanes(1.0)) *
                                         (1.0 + 0.5 * (cell.rho - forced_rho) / carrier));
    }
    if (out.heat_yield) store(out.heat_yield.at(at), shares.yield);
  }
}

}  // namespace

DampingTargets::DampingTargets(const Block& block, const DampingSettings& settings)
    : rate_(block.sampler, settings.rate,
            {block.grid.interior(), kCentre, 0, Require::non_negative}),
      rate_varies_(settings.rate.uses(~kPosition)) {
  for (int n = 0; n < 5; ++n) {
    if (const auto& target = settings.targets.at(n < 2 ? n : 2 + block.grid.user_axis(n - 2)))
      samples_.at(n).emplace(
          block.sampler, *target,
          Sampling{block.grid.interior(), kCentre, 0, n < 2 ? Require::positive : Require::finite});
  }
}

void DampingTargets::sample(const StateReader& reader, double time) {
  rate = rate_.at(time, reader);
  for (size_t n = 0; n < 5; ++n) {
    if (samples_[n]) values[n] = samples_[n]->at(time, reader, rate_varies_ ? Field() : rate);
  }
}

State damped(const Block& block, const DampingStep& step, const DampingTargets& first,
             const DampingTargets& last) {
  const Box cells = block.grid.interior();
  State result = step.state;
  const auto own_copy = [&](Field& field) {
    if (!field) return;
    const Field shared = std::exchange(field, block.grid.field());
    copy(shared, field, cells);
  };
  own_copy(result.rho);
  own_copy(result.energy);
  std::ranges::for_each(result.momentum, own_copy);
  std::ranges::for_each(result.tracers, own_copy);
  if (step.damped) fill(step.damped, cells, 0);
  for (const Field& yield : {step.motion_yield, step.heat_yield}) {
    if (yield) fill(yield, cells, 1);
  }
  launch<damp_cells>(cells, Cells{block.grid, block.model, step.start},
                     Cells{block.grid, block.model, result}, Targets(first), Targets(last), step.dt,
                     step.inertia, step.holds_motion,
                     Traces{step.damped, step.motion_yield, step.heat_yield});
  return result;
}

}  // namespace mhd
