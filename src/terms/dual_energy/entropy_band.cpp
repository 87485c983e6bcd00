#include "terms/dual_energy/entropy_band.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "terms/dual_energy/pressure_ratio.hpp"

namespace mhd {
namespace {

/// The band narrows with the thermal share of the energy, from `kColdShare` on.
constexpr double kMostSlack = 0.5;
/// The square of the largest wavenumber that counts as resolved, times the cell's width. A sine
/// wave needs 22 cells.
constexpr double kResolved = 0.08;
/// Ripples with less than this share of the gas's energy are the scheme's own, as at the border of
/// a level. That counts only as far as they exceed the thermal energy, and so from Mach 300 on.
constexpr double kTruncationShare = 1e-5;
/// Below this share they are round-off, which must not decide whether uniform flow is smooth.
constexpr double kRoundOffShare = 1e-24;

/// The half width of the band around a pressure, as a share of it.
MHD_INLINE Lanes slack_of(const CellLanes& cell, const Lanes& pressure, double heat_capacity) {
  const Lanes thermal = heat_capacity * pressure;
  const Lanes share = thermal / (thermal + cell.kinetic + cell.magnetic);
  return min(max(kMostSlack / kColdShare * share, Lanes(kLeastSlack)), Lanes(kMostSlack));
}

/// Whether no shock and no dissipation at the scale of the grid can have heated the gas; whether
/// that holds without excusing ripples for being weaker than the field; and the energy of its
/// velocity's differences.
struct LocalFlow {
  LaneMask smooth, needs_no_limiter;
  Lanes motion;
};

MHD_KERNEL LocalFlow local_flow(const Cells& gas, const StateView& state, const Index& at) {
  const CellLanes middle = CellRow(gas.grid, gas.model, state, at)(0);
  // The squares of the first, the second and the third differences.
  LaneVector velocity{0.0, 0.0, 0.0};
  LaneVector field{0.0, 0.0, 0.0};
  for (int d = 0; d < gas.grid.dimensions(); ++d) {
    std::array<CellLanes, 5> cells;
    for (int c = 0; c < 5; ++c)
      cells[c] = c == 2 ? middle : CellRow(gas.grid, gas.model, state, moved(at, d, c - 2))(0);
    const auto add = [&](LaneVector& sums, LaneVector CellLanes::*vector) {
      for (int a = 0; a < 3; ++a) {
        const auto step = [&](int c) { return (cells[c + 1].*vector)[a] - (cells[c].*vector)[a]; };
        sums[0] += square(step(1)) + square(step(2));
        sums[1] += 2.0 * square(step(2) - step(1));
        sums[2] += square((step(0) + step(2)) - 2.0 * step(1)) +
                   square((step(1) + step(3)) - 2.0 * step(2));
      }
    };
    add(velocity, &CellLanes::v);
    add(field, &CellLanes::B);
  }
  const Lanes motion = middle.rho * velocity[0];
  const auto smooth_beside = [&](const Lanes& energy) {
    const Lanes noise =
        max(2 * kTruncationShare * energy - gas.model.gamma * middle.p, kRoundOffShare * energy);
    const auto resolved = [&](const LaneVector& sums, const Lanes& weight, const Lanes& more) {
      return weight * sums[2] <=
             kResolved * (weight * sums[1] + kResolved * (weight * sums[0] + more)) + noise;
    };
    return resolved(velocity, middle.rho, 0.0) && resolved(field, 1.0, motion);
  };
  return {smooth_beside(middle.kinetic + middle.magnetic), smooth_beside(middle.kinetic), motion};
}

/// Gas is frigid if an error of its other energies that is as large as the band matters to it.
MHD_INLINE LaneMask is_frigid(const CellLanes& cell, const Lanes& thermal) {
  return thermal < kLeastSlack * (cell.kinetic + cell.magnetic);
}

/// Those of the `chosen` cells that were smooth at the start of the step, and are `frigid`, or at
/// rest between neighbours that move faster than their sound.
MHD_INLINE LaneMask unheated_cells(const Cells& gas, const StageStart& start, const Index& at,
                                   LaneMask chosen, const LaneMask& frigid, const Lanes& thermal) {
  if (!start.smooth || anywhere(chosen && load(start.smooth.at(at)) == Lanes(0.0)))
    chosen = chosen && local_flow(gas, start.base, at).smooth;
  if (!anywhere(chosen && !frigid)) return chosen;
  return chosen && (frigid || thermal < local_flow(gas, start.from, at).motion);
}

MHD_INLINE Lanes entropy_in(const CellLanes& cell, const Lanes& ratio, double exponent) {
  return power(ratio * cell.p, exponent);
}

MHD_KERNEL void flag_smooth_frigid(const Run& run, const Cells& gas, View flags) {
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const CellLanes cell = row(i);
    LaneMask chosen = is_frigid(cell, gas.model.heat_capacity() * cell.p);
    if (anywhere(chosen)) chosen = chosen && local_flow(gas, gas.state, run.at(i)).needs_no_limiter;
    store(flags.at(run.start) + i, choose(chosen, Lanes(1.0), Lanes(0.0)));
  }
}

/// The heat is summed as a pressure, in which it is linear however cold the gas was.
MHD_KERNEL void add_heat(const Run& run, const Cells& gas, const StateView& rates, View before,
                         double weight, double dt, View heat) {
  const auto row = [&](const View& field) { return field ? field.at(run.start) : nullptr; };
  const CellRow cells = row_of(gas, run.start);
  const CentredFieldRow field_rate(gas.grid, gas.model.staggered,
                                   rates.B[0] ? rates.B : gas.state.B, run.start);
  for (const int i : run) {
    const CellLanes cell = cells(i);
    Lanes rate = load_or_zero(row(rates.energy), i) +
                 0.5 * dot(cell.v, cell.v) * load_or_zero(row(rates.rho), i);
    for (int a = 0; a < 3; ++a) rate -= cell.v[a] * load_or_zero(row(rates.momentum[a]), i);
    if (rates.B[0]) rate -= dot(cell.B, field_rate(i));
    store(row(heat) + i,
          weight * (load_or_zero(row(before), i) + (gas.model.gamma - 1) * dt * rate));
  }
}

/// The fields of an EntropyBand.
struct Band {
  View carried, expected, least;
};

MHD_KERNEL void find_lower_end(const Run& run, const Cells& gas, const Band& band,
                               PointCount& outside) {
  const double capacity = gas.model.heat_capacity();
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const CellLanes cell = row(i);
    const Lanes own = load(band.expected.at(run.start) + i);
    const Lanes slack = slack_of(cell, own, capacity);
    const LaneMask banded = run.inside(i) && own > Lanes(0.0) && cell.rho > Lanes(0.0);
    // Only a cell that the energy makes cold is mended, so warm gas needs no entropy.
    const Lanes lowest =
        max(min((1.0 - slack) * own, cold_pressure(cell, capacity)), least_resolved_pressure(cell));
    store(band.least.at(run.start) + i, choose(banded, lowest, Lanes(0.0)));
    if (const LaneMask low = banded && cell.p < lowest; anywhere(low)) outside.take(low);
  }
}

MHD_INLINE Lanes spare_energy(const CellLanes& cell, const Lanes& own, const Lanes& lowest,
                              double capacity) {
  const Lanes spare = max(cell.p - max(own, lowest), Lanes(0.0));
  return choose(own > Lanes(0.0) && cell.rho > Lanes(0.0),
                capacity * choose(lowest > max(cell.p, Lanes(0.0)), cell.p - lowest, spare),
                Lanes(0.0));
}

MHD_KERNEL void move_into_band(const Run& run, const Cells& gas, const Band& band,
                               const StageStart& start, bool last, bool predicts, View ratio,
                               View added, PointCount& outside) {
  const double capacity = gas.model.heat_capacity();
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const Index at = run.at(i);
    CellLanes cell = row(i);
    const Lanes expected = load(band.expected.at(at));
    Lanes slack = slack_of(cell, expected, capacity);
    const Lanes least = load(band.least.at(at));
    const LaneMask banded = least > Lanes(0.0);
    const LaneMask above = LaneMask(last || predicts) && banded && cell.p > expected;
    const LaneMask frigid = is_frigid(cell, capacity * expected);
    LaneMask unheated = above && frigid;
    if (const LaneMask suspect = above && (frigid || cell.p > (1.0 + kLeastSlack) * expected);
        start.base.rho && anywhere(suspect))
      unheated = unheated_cells(gas, start, at, suspect, frigid, capacity * expected);
    slack = choose(unheated, Lanes(kLeastSlack), slack);
    const Lanes most = max((1.0 + (last ? slack : Lanes(kMostSlack))) * expected, least);
    const LaneMask high = unheated && cell.p > most;
    const LaneMask failed = high || (banded && cell.p < least);
    const Lanes gain = choose(failed, capacity * (choose(high, most, least) - cell.p), 0.0);
    store(added.at(at), gain);
    if (anywhere(failed)) {
      outside.take(high);
      store(gas.state.energy.at(at), load(gas.state.energy.at(at)) + gain);
      cell = row(i);
    }
    // Within a move, the heat is kept apart from what the gas carries.
    const Lanes own = last ? expected : load(band.carried.at(at));
    const LaneMask apart = last ? banded && slack < Lanes(kMostSlack) && (unheated || cell.p < own)
                                : own > Lanes(0.0) && cell.p > Lanes(0.0);
    store(ratio.at(at), choose(apart, own / cell.p, Lanes(1.0)));
  }
}

}  // namespace

Field entropy_of(const Block& block, const State& state) {
  const Grid& grid = block.grid;
  Field values = grid.field();
  evaluate<entropy_in>(grid.grown(grid.interior(), grid.ghosts()), values,
                       Cells{grid, block.model, state},
                       OrElse{state[pressure_ratio(block.model)], 1}, 1 / block.model.gamma);
  return values;
}

Field smooth_frigid_cells(const Block& block, const State& state) {
  Field flags = block.grid.field();
  launch<flag_smooth_frigid>(block.grid.interior(), Cells{block.grid, block.model, state}, flags);
  return flags;
}

Field stage_heat(const Block& block, const State& from, const State& rates, const Field& before,
                 double weight, double dt) {
  Field heat = block.grid.field();
  launch<add_heat>(block.grid.interior(), Cells{block.grid, block.model, from}, rates, before,
                   weight, dt, heat);
  return heat;
}

EntropyBand::EntropyBand(const Block& block, const State& state, const Field& moved,
                         const Field& heat)
    : block_(block),
      carried_(block.grid.field()),
      expected_(heat ? block.grid.field() : carried_),
      least_(block.grid.field()) {
  const Box cells = block.grid.interior();
  evaluate<power<Lanes>>(cells, carried_, moved, block.model.gamma);
  if (heat) add_scaled(heat, 1, carried_, expected_, cells);
  launch<find_lower_end>(cells, Cells{block.grid, block.model, state},
                         Band{carried_, expected_, least_}, outside_);
}

Field EntropyBand::balance(const State& state) const {
  Field spare = block_.grid.field();
  evaluate<spare_energy>(block_.grid.interior(), spare, Cells{block_.grid, block_.model, state},
                         expected_, least_, block_.model.heat_capacity());
  return spare;
}

Field EntropyBand::clamp(const StageStart& start, State& out, bool last, bool predicts) {
  const Grid& grid = block_.grid;
  const Field ratio = out[pressure_ratio(block_.model)] = grid.field();
  Field added = grid.field();
  launch<move_into_band>(grid.interior(), Cells{grid, block_.model, out},
                         Band{carried_, expected_, least_}, start, last, predicts, ratio, added,
                         outside_);
  return added;
}

}  // namespace mhd
