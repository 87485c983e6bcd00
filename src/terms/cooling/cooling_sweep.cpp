#include "terms/cooling/cooling_sweep.hpp"

#include "grid/operators.hpp"
#include "grid/tiles.hpp"
#include "physics/approach.hpp"

namespace mhd {
namespace {

using enum Marches::Row;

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

/// With a floor, the row `least` comes with its values.
MHD_KERNEL void start_marches(const Run& run, const Marches& marches, const Cells& gas,
                              const Cells& start, const Cells& end, double dt, View yield,
                              bool has_floor) {
  const auto row = marches.from(run.start);
  const CellRow cells = row_of(gas, run.start);
  const std::array ends{row_of(start, run.start), row_of(end, run.start)};
  for (const int i : run) {
    const CellLanes cell = cells(i);
    const auto at_own_density = [&](const CellLanes& other) {
      return other.p * (cell.rho / other.rho);
    };
    const Lanes first = at_own_density(ends[0](i));
    const Lanes last = at_own_density(ends[1](i));
    // Just below a floor, which then acts and is counted.
    const Lanes floor = has_floor ? (1 - 1e-9) * load(row(least) + i) : Lanes(0.0);
    store(row(least) + i, max(max(floor, least_resolved_pressure(cell)), Lanes(kLeastPressure)));
    store(row(pressure) + i, first);
    store(row(forced) + i, last);
    store(row(push) + i, choose(last == first, Lanes(0.0), (last - first) / dt));
    store(row(share) + i, row_of(OrElse{yield, 1}, run.start)(i) * (cell.rho / ends[1](i).rho));
    store(row(time_left) + i, dt);
    const Lanes leap = abs(last - first) / (kForcedStretches * min(first, last));
    store(row(stretch) + i,
          choose(leap > Lanes(kStretch), min(leap, Lanes(kMostStretch)), Lanes(kStretch)));
    store(row(dropped) + i, 0.0);
    store(row(lifetimes) + i, 0.0);
  }
}

/// Turns the formula's values in `falls` into the rates at which the `pressures` fall.
MHD_KERNEL void find_falls(const Run& run, const Marches& marches, Marches::Row pressures,
                           Marches::Row falls, double gamma) {
  const auto row = marches.from(run.start);
  const double* p = marches.rows[pressures].at(run.start);
  double* rate = marches.rows[falls].at(run.start);
  for (const int i : run) {
    store(row(activity) + i, load(row(activity) + i) + abs(load(rate + i)));
    const Lanes gain = load(row(push) + i);
    const Lanes left = load(p + i) / (kLeastLeft * load(row(forced) + i));
    store(rate + i, (gamma - 1) * load(row(share) + i) * load(rate + i) -
                        choose(gain < Lanes(0.0), gain * min(left, Lanes(1.0)), gain));
  }
}

/// `going_on` becomes one if any cell has time left.
MHD_KERNEL void choose_trials(const Run& run, const Marches& marches, Largest& going_on) {
  const auto row = marches.from(run.start);
  LaneMask any(false);
  for (const int i : run) {
    const Lanes p = load(row(pressure) + i);
    // A little further than the first rate would go.
    const Lanes change = 1.25 * load(row(fall) + i) * load(row(time_left) + i);
    const Lanes most = load(row(stretch) + i) * p;
    const Lanes next = max(p - clip(change, -most, most), min(load(row(least) + i), p));
    const LaneMask goes_on = run.inside(i) && abs(next - p) > Lanes(0.0) && isfinite(next + change);
    store(row(trial) + i, choose(goes_on, next, p));
    any = any || goes_on;
  }
  going_on.raise(any, 1.0);
}

MHD_KERNEL void follow_trials(const Run& run, const Marches& marches) {
  const auto row = marches.from(run.start);
  for (const int i : run) {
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

MHD_INLINE Lanes is_exhausted(const Lanes& p, const Lanes& lowest, const Lanes& rate) {
  return choose(p <= lowest && rate > Lanes(0.0), Lanes(1.0), Lanes(0.0));
}

/// Mixes the temperature of the first march into that of the second.
MHD_KERNEL void mix_marches(const Run& run, const Marches& marches, View rho, double dt,
                            View yield) {
  const auto row = marches.from(run.start);
  for (const int i : run) {
    const Lanes decay = load(row(lifetimes) + i);
    const Relaxing shares(decay);
    const Lanes late = choose(decay > Lanes(kFewLifetimes), shares.drift / shares.gap, Lanes(0.5));
    const Lanes early = load(row(first_temperature) + i) * load(rho.at(run.start) + i);
    const Lanes mixed =
        max((1.0 - late) * early + late * load(row(pressure) + i), load(row(least) + i));
    store(row(pressure) + i,
          choose(load(row(activity) + i) == Lanes(0.0), load(row(forced) + i), mixed));
    if (!yield) continue;
    // As a secant, the yield keeps a balance with later terms exactly, whatever the rate's shape.
    const Lanes drop = load(row(dropped) + i);
    const Lanes own =
        choose(drop == Lanes(0.0), Lanes(1.0), drop / (dt * load(row(first_fall) + i)));
    store(yield.at(run.start) + i, load(row(share) + i) * min(own, Lanes(kMostYield)));
  }
}

/// A cell whose pressure has stayed keeps the bits of its energy.
MHD_KERNEL void write_energy(const Run& run, const Marches& marches, const Cells& gas, View out) {
  const auto pressures = row_of(marches.rows[pressure], run.start);
  const auto energy = row_of(gas.state.energy, run.start);
  const CellRow cells = row_of(gas, run.start);
  const double heat_capacity = gas.model.heat_capacity();
  for (const int i : run) {
    const CellLanes cell = cells(i);
    const Lanes p = pressures(i);
    store(out.at(run.start) + i,
          choose(p == cell.p, energy(i), heat_capacity * p + (cell.kinetic + cell.magnetic)));
  }
}

}  // namespace

CoolingSweep::CoolingSweep(const Block& block, Formula rate, const PhysicsSettings& physics)
    : block_(block), rate_(std::move(rate)), physics_(physics) {
  for (size_t n = 0; n < scratch_.size(); ++n)
    marches_.rows[n] = scratch_[n] = tile_scratch(block.grid.interior());
}

void CoolingSweep::find_rates(Sampling how, Marches::Row pressures, Marches::Row falls) const {
  how.state = [&, others = std::move(how.state)](Symbol symbol, const Index& start, int count,
                                                 double* out) {
    if (symbol != Symbol::p) return others(symbol, start, count, out);
    std::copy_n(scratch_[pressures].at(start), count, out);
  };
  block_.sampler.sample(rate_, how, scratch_[falls]);
  launch<find_falls>(how.box, marches_, pressures, falls, block_.model.gamma);
}

void CoolingSweep::march(const Box& tile, const Cells& gas, const Cells& start, const Cells& end,
                         const Sight& sight, double dt, const View& yield) {
  const Sampling how{tile, kCentre, sight.time, Require::finite, sight.reader};
  const auto& floor = physics_.pressure_floor;
  if (floor) block_.sampler.sample(*floor, how, scratch_[least]);
  launch<start_marches>(tile, marches_, gas, start, end, dt, yield, floor.has_value());
  find_rates(how, pressure, fall);
  copy(scratch_[fall], scratch_[first_fall], tile);
  while (true) {
    Largest going_on;
    launch<choose_trials>(tile, marches_, going_on);
    if (going_on.value() == 0) break;
    find_rates(how, trial, trial_fall);
    launch<follow_trials>(tile, marches_);
  }
  if (floor || exhausted_) return;
  exhausted_ =
      largest_of<is_exhausted>(tile, scratch_[pressure], scratch_[least], scratch_[fall]) > 0;
}

State CoolingSweep::advance(const State& state, const Sight& sight, double dt) {
  const Cells gas{block_.grid, block_.model, state};
  State cooled = state;
  cooled.energy = block_.grid.field();
  exhausted_ = false;
  for_tiles(block_.grid.interior(), [&](const Box& tile) {
    march(tile, gas, gas, gas, sight, dt, {});
    launch<write_energy>(tile, marches_, gas, cooled.energy);
  });
  return cooled;
}

State CoolingSweep::advance(const State& start, const State& state,
                            const std::array<Sight, 2>& sights, double dt,
                            const std::array<Field, 2>& yields) {
  const Cells first{block_.grid, block_.model, start};
  const Cells last{block_.grid, block_.model, state};
  State cooled = state;
  cooled.energy = block_.grid.field();
  exhausted_ = false;
  for_tiles(block_.grid.interior(), [&](const Box& tile) {
    fill(scratch_[activity], tile, 0);
    march(tile, first, first, last, sights[0], dt, yields[0]);
    evaluate<op::quotient>(tile, scratch_[first_temperature], scratch_[pressure], start.rho);
    march(tile, last, first, last, sights[1], dt, yields[0]);
    launch<mix_marches>(tile, marches_, state.rho, dt, yields[1]);
    launch<write_energy>(tile, marches_, last, cooled.energy);
  });
  return cooled;
}

}  // namespace mhd
