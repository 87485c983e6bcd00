#include "terms/relaxation/relaxation_sweep.hpp"

#include "grid/operators.hpp"
#include "physics/approach.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// `first` and `last` are the temperatures toward which the gas relaxes.
MHD_KERNEL void relax_cells(const Run& run, const Cells& start, const Cells& gas, View first,
                            View last, View time_scale, double dt, View yield_before,
                            View yield_after, View energy) {
  const Index& at = run.start;
  const CellRow before = row_of(start, at);
  const CellRow row = row_of(gas, at);
  const auto yield = row_of(OrElse{yield_before, 1}, at);
  const double heat_capacity = gas.model.heat_capacity();
  for (const int i : run) {
    const CellLanes old = before(i);
    const CellLanes cell = row(i);
    // The heat goes into the gas that is there on average, and stays in that at the end.
    const Lanes share = yield(i) * (0.5 * (old.rho + cell.rho) / cell.rho);
    const Relaxing shares(
        choose(share > Lanes(0.0), share * dt / abs(load(time_scale.at(at) + i)), Lanes(0.0)));
    const Lanes first_target = cell.rho * load(first.at(at) + i);
    const Lanes last_target = cell.rho * load(last.at(at) + i);
    const Lanes p =
        kept_positive(shares.of(old.p * (cell.rho / old.rho), cell.p, first_target, last_target),
                      cell.p, first_target, last_target);
    store(energy.at(at) + i, load(gas.state.energy.at(at) + i) + heat_capacity * (p - cell.p));
    if (yield_after) store(yield_after.at(at) + i, yield(i) * shares.yield);
  }
}

}  // namespace

RelaxationSweep::RelaxationSweep(const Block& block, const RelaxationSettings& settings)
    : block_(block),
      temperature_(block.sampler, settings.temperature,
                   {block.grid.interior(), kCentre, 0, Require::positive}),
      time_scale_(block.sampler, settings.time,
                  {block.grid.interior(), kCentre, 0, Require::non_negative}) {
  if (settings.temperature.uses(~kPosition)) last_temperature_ = temperature_;
}

State RelaxationSweep::advance(const State& start, const State& state, const Readers& readers,
                               double time, double dt, const std::array<Field, 2>& yields) {
  const Field& first = temperature_.at(time, readers[0]);
  const Field& last = last_temperature_ ? last_temperature_->at(time + dt, readers[2]) : first;
  const Field& time_scale = time_scale_.at(time + dt / 2, readers[1]);
  State relaxed = state;
  relaxed.energy = block_.grid.field();
  launch<relax_cells>(block_.grid.interior(), Cells{block_.grid, block_.model, start},
                      Cells{block_.grid, block_.model, state}, first, last, time_scale, dt,
                      yields[0], yields[1], relaxed.energy);
  return relaxed;
}

}  // namespace mhd
