#include "step/entropy/entropy_band.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/pressure_ratio.hpp"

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

MHD_INLINE Lanes power(const Lanes& x, double exponent) { return exp(exponent * log(x)); }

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

[[gnu::flatten]] LocalFlow local_flow(const Block& block, const State& state, const Index& at) {
  const CellLanes middle = CellRow(block.grid, block.model, state, at)(0);
  // The squares of the first, the second and the third differences.
  LaneVector velocity{0.0, 0.0, 0.0};
  LaneVector field{0.0, 0.0, 0.0};
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    std::array<CellLanes, 5> cells;
    for (int c = 0; c < 5; ++c)
      cells[c] = c == 2 ? middle : CellRow(block.grid, block.model, state, moved(at, d, c - 2))(0);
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
        max(2 * kTruncationShare * energy - block.model.gamma * middle.p, kRoundOffShare * energy);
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
MHD_INLINE LaneMask unheated_cells(const Block& block, const StageStart& start, const Index& at,
                                   LaneMask chosen, const LaneMask& frigid, const Lanes& thermal) {
  if (!start.smooth || anywhere(chosen && load(start.smooth.at(at)) == Lanes(0.0)))
    chosen = chosen && local_flow(block, start.base, at).smooth;
  if (!anywhere(chosen && !frigid)) return chosen;
  return chosen && (frigid || thermal < local_flow(block, start.from, at).motion);
}

}  // namespace

Field entropy_of(const Block& block, const State& state) {
  const Grid& grid = block.grid;
  const Box all = grid.grown(grid.interior(), grid.ghosts());
  const Cells cells{grid, block.model, state};
  const double exponent = 1 / block.model.gamma;
  Field values = grid.field();
  if (const Field& ratios = state[pressure_ratio(block.model)]) {
    evaluate(
        all, values,
        [&](const CellLanes& cell, const Lanes& ratio) { return power(ratio * cell.p, exponent); },
        cells, ratios);
  } else {
    evaluate(
        all, values, [&](const CellLanes& cell) { return power(cell.p, exponent); }, cells);
  }
  return values;
}

[[gnu::flatten]] Field smooth_frigid_cells(const Block& block, const State& state) {
  const Grid& grid = block.grid;
  Field marks = grid.field();
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, block.model, state, start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const CellLanes cell = row(i);
      LaneMask chosen = is_frigid(cell, block.model.heat_capacity() * cell.p);
      if (anywhere(chosen))
        chosen = chosen && local_flow(block, state, moved(start, 0, i)).needs_no_limiter;
      store(marks.at(start) + i, choose(chosen, Lanes(1.0), Lanes(0.0)));
    }
  });
  return marks;
}

/// The heat is summed as a pressure, in which it is linear however cold the gas was.
[[gnu::flatten]] Field stage_heat(const Block& block, const State& from, const State& rates,
                                  const Field& before, double weight, double dt) {
  const Grid& grid = block.grid;
  Field heat = grid.field();
  for_rows(grid.interior(), [&](const Index& start) {
    const auto row = [&](const Field& field) { return field ? field.at(start) : nullptr; };
    const CellRow cells(grid, block.model, from, start);
    std::optional<CentredFieldRow> field_rate;
    if (rates.B[0]) field_rate.emplace(grid, block.model.staggered, rates.B, start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const CellLanes cell = cells(i);
      Lanes rate = load_or_zero(row(rates.energy), i) +
                   0.5 * dot(cell.v, cell.v) * load_or_zero(row(rates.rho), i);
      for (int a = 0; a < 3; ++a) rate -= cell.v[a] * load_or_zero(row(rates.momentum[a]), i);
      if (field_rate) rate -= dot(cell.B, (*field_rate)(i));
      store(heat.at(start) + i,
            weight * (load_or_zero(row(before), i) + (block.model.gamma - 1) * dt * rate));
    }
  });
  return heat;
}

[[gnu::flatten]] EntropyBand::EntropyBand(const Block& block, const State& state,
                                          const Field& moved, const Field& heat)
    : block_(block),
      carried_(block.grid.field()),
      expected_(heat ? block.grid.field() : carried_),
      least_(block.grid.field()) {
  const Grid& grid = block.grid;
  const Box cells = grid.interior();
  evaluate(
      cells, carried_, [&](const Lanes& entropy) { return power(entropy, block.model.gamma); },
      moved);
  if (heat) add_scaled(heat, 1, carried_, expected_, cells);
  const double capacity = block.model.heat_capacity();
  for_rows(cells, [&](const Index& start) {
    const CellRow row(grid, block.model, state, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const Lanes own = load(expected_.at(start) + i);
      const Lanes slack = slack_of(cell, own, capacity);
      const LaneMask banded =
          first_lanes(cells.size(0) - i) && own > Lanes(0.0) && cell.rho > Lanes(0.0);
      // Only a cell that the energy makes cold is mended, so warm gas needs no entropy.
      const Lanes lowest = max(min((1.0 - slack) * own, cold_pressure(cell, capacity)),
                               least_resolved_pressure(cell));
      store(least_.at(start) + i, choose(banded, lowest, Lanes(0.0)));
      if (const LaneMask low = banded && cell.p < lowest; anywhere(low)) outside_ += count_of(low);
    }
  });
}

Field EntropyBand::balance(const State& state) const {
  Field spare_energy = block_.grid.field();
  evaluate(
      block_.grid.interior(), spare_energy,
      [capacity = block_.model.heat_capacity()](const CellLanes& cell, const Lanes& own,
                                                const Lanes& lowest) {
        const Lanes spare = max(cell.p - max(own, lowest), Lanes(0.0));
        return choose(own > Lanes(0.0) && cell.rho > Lanes(0.0),
                      capacity * choose(lowest > max(cell.p, Lanes(0.0)), cell.p - lowest, spare),
                      Lanes(0.0));
      },
      Cells{block_.grid, block_.model, state}, expected_, least_);
  return spare_energy;
}

[[gnu::flatten]] Field EntropyBand::clamp(const StageStart* start_of_stage, State& out, bool last,
                                          bool predicts) {
  const Grid& grid = block_.grid;
  const double capacity = block_.model.heat_capacity();
  const Field ratio = out[pressure_ratio(block_.model)] = grid.field();
  Field added = grid.field();
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, block_.model, out, start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const Index at = moved(start, 0, i);
      CellLanes cell = row(i);
      const Lanes expected = load(expected_.at(at));
      Lanes slack = slack_of(cell, expected, capacity);
      const Lanes least = load(least_.at(at));
      const LaneMask banded = least > Lanes(0.0);
      const LaneMask above = LaneMask(last || predicts) && banded && cell.p > expected;
      const LaneMask frigid = is_frigid(cell, capacity * expected);
      LaneMask unheated = above && frigid;
      if (const LaneMask suspect = above && (frigid || cell.p > (1.0 + kLeastSlack) * expected);
          start_of_stage != nullptr && anywhere(suspect))
        unheated =
            unheated_cells(block_, *start_of_stage, at, suspect, frigid, capacity * expected);
      slack = choose(unheated, kLeastSlack, slack);
      const Lanes most = max((1.0 + (last ? slack : Lanes(kMostSlack))) * expected, least);
      const LaneMask high = unheated && cell.p > most;
      const LaneMask failed = high || (banded && cell.p < least);
      const Lanes gain = choose(failed, capacity * (choose(high, most, least) - cell.p), 0.0);
      store(added.at(at), gain);
      if (anywhere(failed)) {
        outside_ += count_of(high);
        store(out.energy.at(at), load(out.energy.at(at)) + gain);
        cell = row(i);
      }
      // Within a move, the heat is kept apart from what the gas carries.
      const Lanes own = last ? expected : load(carried_.at(at));
      const LaneMask apart = last
                                 ? banded && slack < Lanes(kMostSlack) && (unheated || cell.p < own)
                                 : own > Lanes(0.0) && cell.p > Lanes(0.0);
      store(ratio.at(at), choose(apart, own / cell.p, Lanes(1.0)));
    }
  });
  return added;
}

}  // namespace mhd
