#include "terms/cooling/cooling_sweep.hpp"

#include "grid/operators.hpp"
#include "physics/approach.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// The most that the pressure changes in one stretch. For a rate that goes as its n-th power, the
/// time errs by n (n - 1)/12 times the square of this.
constexpr double kStretch = 0.02;
/// A forcing that changes the pressure severalfold, as in a shock, has no course in time that short
/// stretches could follow. It takes about so many, as long as none is longer than the second.
constexpr double kForcedStretches = 8;
constexpr double kMostStretch = 0.5;
/// A stretch across a balance of heating and cooling is shortened until it is this short.
constexpr double kLeastStretch = 1e-9;
/// Gas that has next to no other energy could otherwise cool until its pressure underflows.
constexpr double kLeastPressure = 1e-250;
/// In fewer lifetimes than this, the two marches have the same weight to within its twelfth.
constexpr double kFewLifetimes = 1e-6;
/// Gas that is thermally unstable yields more than it is given, but no step resolves more than
/// this.
constexpr double kMostYield = 2;

}  // namespace

CoolingSweep::CoolingSweep(const Block& block, Formula rate, const PhysicsSettings& physics)
    : block_(block),
      rate_(std::move(rate)),
      physics_(physics),
      rows_({{}, {padded(block.grid.cells(0)) + kLanes, rows, 1}}) {}

void CoolingSweep::evaluate(Sampling how, Row pressures, Row falls) const {
  how.state = [&, others = std::move(how.state)](Symbol symbol, const Index& start, int count,
                                                 double* out) {
    if (symbol != Symbol::p) return others(symbol, start, count, out);
    std::copy_n(row(pressures) + start[0], count, out);
  };
  const Field out = rows_.row_everywhere(falls);
  block_.sampler.sample(rate_, how, out);
  for (int i = 0; i < how.box.size(0); i += kLanes) {
    store(row(activity) + i, load(row(activity) + i) + abs(load(row(falls) + i)));
    const Lanes gain = load(row(push) + i);
    const Lanes left = load(row(pressures) + i) / (kLeastLeft * load(row(forced) + i));
    store(row(falls) + i, (block_.model.gamma - 1) * load(row(share) + i) * load(row(falls) + i) -
                              choose(gain < Lanes(0.0), gain * min(left, Lanes(1.0)), gain));
  }
}

bool CoolingSweep::choose_trials(int count) const {
  LaneMask any(false);
  for (int i = 0; i < count; i += kLanes) {
    const Lanes p = load(row(pressure) + i);
    // A little further than the first rate would go.
    const Lanes change = 1.25 * load(row(fall) + i) * load(row(time_left) + i);
    const Lanes most = load(row(stretch) + i) * p;
    const Lanes next = max(p - clip(change, -most, most), min(load(row(least) + i), p));
    const LaneMask goes_on =
        first_lanes(count - i) && abs(next - p) > Lanes(0.0) && isfinite(next + change);
    store(row(trial) + i, choose(goes_on, next, p));
    any = any || goes_on;
  }
  return anywhere(any);
}

void CoolingSweep::follow_trials(int count) {
  for (int i = 0; i < count; i += kLanes) {
    const Lanes p = load(row(pressure) + i);
    const Lanes rate = load(row(fall) + i);
    const Lanes left = load(row(time_left) + i);
    const Lanes drop = p - load(row(trial) + i);

    // The share by which the rate has grown at the end of the stretch, and the time to get there.
    const Lanes growth = load(row(trial_fall) + i) / rate - 1.0;
    const LaneMask crosses = growth <= Lanes(-1.0) && abs(drop) > kLeastStretch * p;
    // Just short of where the line crosses zero. A rate that has vanished gives no such hint.
    const Lanes share = choose(growth == Lanes(-1.0), Lanes(0.5), max(-0.9 / growth, Lanes(0.06)));
    store_where(crosses, row(stretch) + i, share * abs(drop) / p);
    const LaneMask active = drop != Lanes(0.0) && !crosses;
    const Lanes plain = drop / rate;
    const Lanes needed = plain * choose(growth == Lanes(0.0), Lanes(1.0), log1p(growth) / growth);
    const LaneMask passes = active && growth > Lanes(-1.0) && needed < left;
    const Lanes part =
        choose(growth == Lanes(0.0), left / plain, expm1(growth * (left / plain)) / growth);
    const Lanes taken = choose(passes, drop, drop * min(part, Lanes(1.0)));
    store_where(active, row(pressure) + i, choose(passes, load(row(trial) + i), p - taken));
    store_where(active, row(dropped) + i, load(row(dropped) + i) + taken);
    store_where(active, row(lifetimes) + i,
                load(row(lifetimes) + i) - growth * (choose(passes, needed, left) / plain));
    store_where(passes, row(fall) + i, load(row(trial_fall) + i));
    store_where(!crosses, row(time_left) + i, choose(passes, left - needed, Lanes(0.0)));
  }
}

void CoolingSweep::march(const Index& at, const State& gas, const State& start, const State& end,
                         const View& view, double dt, const Field& yield) {
  const Grid& grid = block_.grid;
  const int count = grid.cells(0);
  const Sampling how{
      {at, {count, at[1] + 1, at[2] + 1}}, kCentre, view.time, Require::finite, view.reader};
  if (physics_.pressure_floor)
    block_.sampler.sample(*physics_.pressure_floor, how, rows_.row_everywhere(least));
  const CellRow cells(grid, block_.model, gas, at);
  const std::array ends{CellRow(grid, block_.model, start, at),
                        CellRow(grid, block_.model, end, at)};
  for (int i = 0; i < count; i += kLanes) {
    const CellLanes cell = cells(i);
    const auto at_own_density = [&](const CellLanes& other) {
      return other.p * (cell.rho / other.rho);
    };
    const Lanes first = at_own_density(ends[0](i));
    const Lanes last = at_own_density(ends[1](i));
    // Just below a floor, which then acts and is counted.
    const Lanes floor = physics_.pressure_floor ? (1 - 1e-9) * load(row(least) + i) : Lanes(0.0);
    store(row(least) + i, max(max(floor, least_resolved_pressure(cell)), Lanes(kLeastPressure)));
    store(row(pressure) + i, first);
    store(row(forced) + i, last);
    store(row(push) + i, choose(last == first, Lanes(0.0), (last - first) / dt));
    store(row(share) + i, row_of(OrElse{yield, 1}, at)(i) * (cell.rho / ends[1](i).rho));
    store(row(time_left) + i, dt);
    const Lanes leap = abs(last - first) / (kForcedStretches * min(first, last));
    store(row(stretch) + i,
          choose(leap > Lanes(kStretch), min(leap, Lanes(kMostStretch)), Lanes(kStretch)));
    for (const Row sum : {dropped, lifetimes}) store(row(sum) + i, 0.0);
  }
  evaluate(how, pressure, fall);
  std::copy_n(row(fall), count, row(first_fall));
  while (choose_trials(count)) {
    evaluate(how, trial, trial_fall);
    follow_trials(count);
  }
  for (int i = 0; !physics_.pressure_floor && i < count; i += kLanes) {
    exhausted_ = exhausted_ || anywhere(first_lanes(count - i) &&
                                        load(row(pressure) + i) <= load(row(least) + i) &&
                                        load(row(fall) + i) > Lanes(0.0));
  }
}

void CoolingSweep::write(const Index& at, const State& state, const Field& out) const {
  const CellRow cells(block_.grid, block_.model, state, at);
  for (int i = 0; i < block_.grid.cells(0); i += kLanes) {
    const CellLanes cell = cells(i);
    const Lanes p = load(row(pressure) + i);
    store(out.at(at) + i,
          choose(p == cell.p, load(state.energy.at(at) + i),
                 block_.model.heat_capacity() * p + (cell.kinetic + cell.magnetic)));
  }
}

State CoolingSweep::advance(const State& state, const View& view, double dt) {
  State cooled = state;
  cooled.energy = block_.grid.field();
  exhausted_ = false;
  for_rows(block_.grid.interior(), [&](const Index& at) {
    march(at, state, state, state, view, dt, {});
    write(at, state, cooled.energy);
  });
  return cooled;
}

State CoolingSweep::advance(const State& start, const State& state,
                            const std::array<View, 2>& views, double dt,
                            const std::array<Field, 2>& yields) {
  const int count = block_.grid.cells(0);
  State cooled = state;
  cooled.energy = block_.grid.field();
  exhausted_ = false;
  for_rows(block_.grid.interior(), [&](const Index& at) {
    std::fill_n(row(activity), padded(count), 0.0);
    march(at, start, start, state, views[0], dt, yields[0]);
    for (int i = 0; i < count; i += kLanes)
      store(row(first_temperature) + i, load(row(pressure) + i) / load(start.rho.at(at) + i));
    march(at, state, start, state, views[1], dt, yields[0]);
    for (int i = 0; i < count; i += kLanes) {
      const Lanes decay = load(row(lifetimes) + i);
      const Relaxing shares(decay);
      const Lanes late =
          choose(decay > Lanes(kFewLifetimes), shares.drift / shares.gap, Lanes(0.5));
      const Lanes early = load(row(first_temperature) + i) * load(state.rho.at(at) + i);
      const Lanes mixed =
          max((1.0 - late) * early + late * load(row(pressure) + i), load(row(least) + i));
      store(row(pressure) + i,
            choose(load(row(activity) + i) == Lanes(0.0), load(row(forced) + i), mixed));
      if (!yields[1]) continue;
      // As a secant, the yield keeps a balance with later terms exactly, whatever the rate's shape.
      const Lanes drop = load(row(dropped) + i);
      const Lanes own =
          choose(drop == Lanes(0.0), Lanes(1.0), drop / (dt * load(row(first_fall) + i)));
      store(yields[1].at(at) + i, load(row(share) + i) * min(own, Lanes(kMostYield)));
    }
    write(at, state, cooled.energy);
  });
  return cooled;
}

}  // namespace mhd
