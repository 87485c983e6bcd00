#include "hyperbolic/adiabat.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// The band narrows with the thermal share of the energy, from a half at `kColdShare` to this.
constexpr double kLeastSlack = 0.01;
constexpr double kSlackPerShare = 0.5 / kColdShare;
/// The band has an upper end only where it is narrower than this.
constexpr double kSlackWithUpperEnd = 0.05;
/// A flow is smooth where the squares of its third differences are below this share of the first
/// ones'. For a sine wave, that takes 35 cells.
constexpr double kSmooth = 1e-3;
/// Its pressure is passive where the square of its differences is below this share of a sound
/// wave's with the same velocity. In a shock it is above that wave's, however far it is smeared.
constexpr double kPassive = 0.1;

MHD_INLINE Lanes power(const Lanes& x, double exponent) {
  return xsimd::exp(exponent * xsimd::log(x));
}

/// The lanes of the cells from `at` in which nothing can have heated the gas.
[[gnu::flatten]] LaneMask flows_smoothly(const Mesh& mesh, const State& state, const Index& at) {
  const CellLanes middle = CellRow(mesh.grid, mesh.model, state, at)(0);
  // The squares of the first and of the third differences.
  std::array<Lanes, 2> velocity{0.0, 0.0};
  std::array<Lanes, 2> field{0.0, 0.0};
  Lanes pressure = 0.0;
  for (int d = 0; d < mesh.grid.dimensions(); ++d) {
    std::array<CellLanes, 5> cells;
    for (int c = 0; c < 5; ++c)
      cells[c] = c == 2 ? middle : CellRow(mesh.grid, mesh.model, state, moved(at, d, c - 2))(0);
    const auto add = [&](std::array<Lanes, 2>& sums, LaneVector CellLanes::*vector) {
      for (int a = 0; a < 3; ++a) {
        const auto step = [&](int c) { return (cells[c + 1].*vector)[a] - (cells[c].*vector)[a]; };
        sums[0] += square(step(1)) + square(step(2));
        sums[1] += square((step(0) + step(2)) - 2.0 * step(1)) +
                   square((step(1) + step(3)) - 2.0 * step(2));
      }
    };
    add(velocity, &CellLanes::v);
    add(field, &CellLanes::B);
    pressure += square(cells[1].p - middle.p) + square(cells[3].p - middle.p);
  }
  const Lanes motion = middle.rho * velocity[0];
  return velocity[1] < kSmooth * velocity[0] && field[1] < kSmooth * (field[0] + motion) &&
         pressure < kPassive * mesh.model.gamma * middle.p * motion;
}

}  // namespace

[[gnu::flatten]] Adiabat::Adiabat(const Mesh& mesh, Boundaries& boundaries, const State& start)
    : mesh_(mesh),
      boundaries_(boundaries),
      base_(adiabat_of(start)),
      now_(base_),
      slack_(mesh.grid.field()) {
  evaluate(
      mesh.grid.interior(), slack_,
      [capacity = mesh.model.heat_capacity()](const CellLanes& cell) {
        const Lanes thermal = capacity * cell.p;
        const Lanes share = thermal / (thermal + cell.kinetic + cell.magnetic);
        return choose(is_cold(cell, capacity), max(kSlackPerShare * share, Lanes(kLeastSlack)),
                      Lanes(0.0));
      },
      Cells{mesh.grid, mesh.model, start});
}

Field Adiabat::adiabat_of(const State& state) const {
  const Grid& grid = mesh_.grid;
  const Box all = grid.grown(grid.interior(), grid.ghosts());
  const Cells cells{grid, mesh_.model, state};
  const double exponent = 1 / mesh_.model.gamma;
  Field values = grid.field();
  if (state.adiabat_ratio) {
    boundaries_.fill_scalar(state.adiabat_ratio, grid.ghosts());
    evaluate(
        all, values,
        [&](const CellLanes& cell, const Lanes& ratio) { return power(ratio * cell.p, exponent); },
        cells, state.adiabat_ratio);
  } else {
    evaluate(
        all, values, [&](const CellLanes& cell) { return power(cell.p, exponent); }, cells);
  }
  return values;
}

void Adiabat::follow(const State& state) {
  now_ = adiabat_of(state);
  owed_ = std::exchange(borrowed_, {});
}

/// The heat is summed as a pressure, in which it is linear however cold the gas was.
[[gnu::flatten]] void Adiabat::add_heat(const State& from, const State& rates, double weight,
                                        double dt) {
  if (!rates.energy) return;
  const Grid& grid = mesh_.grid;
  const Field before = std::exchange(heat_, grid.field());
  for_rows(grid.interior(), [&](const Index& start) {
    const auto row = [&](const Field& field) { return field ? field.at(start) : nullptr; };
    const CellRow cells(grid, mesh_.model, from, start);
    std::optional<CentredFieldRow> field_rate;
    if (rates.B[0]) field_rate.emplace(grid, mesh_.model.staggered, rates.B, start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const CellLanes cell = cells(i);
      Lanes rate = load_or_zero(row(rates.energy), i) +
                   0.5 * dot(cell.v, cell.v) * load_or_zero(row(rates.rho), i);
      for (int a = 0; a < 3; ++a) rate -= cell.v[a] * load_or_zero(row(rates.momentum[a]), i);
      if (field_rate) rate -= dot(cell.B, (*field_rate)(i));
      store(heat_.at(start) + i,
            weight * (load_or_zero(row(before), i) + (mesh_.model.gamma - 1) * dt * rate));
    }
  });
}

[[gnu::flatten]] EnergyRepairs Adiabat::mend(const State* from, State& out, const Field& moved,
                                             double weight, bool last) {
  const Grid& grid = mesh_.grid;
  const double gamma = mesh_.model.gamma;
  const double capacity = mesh_.model.heat_capacity();
  if (owed_) add_scaled(owed_, -weight, out.energy, out.energy, grid.interior());
  out.adiabat_ratio = grid.field();
  const Field added = grid.field();
  double changed = 0;
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, mesh_.model, out, start);
    const double* heat = heat_ ? heat_.at(start) : nullptr;
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const Index at = mhd::moved(start, 0, i);
      CellLanes cell = row(i);
      const Lanes slack = load(slack_.at(at));
      const Lanes carried = power(load(moved.at(at)), gamma);
      const Lanes expected = carried + load_or_zero(heat, i);
      const LaneMask banded = first_lanes(grid.cells(0) - i) && slack > Lanes(0.0) &&
                              expected > Lanes(0.0) && cell.rho > Lanes(0.0);
      const Lanes least = max((1.0 - slack) * expected, least_resolved_pressure(cell));
      const Lanes most = max((1.0 + slack) * expected, least);
      LaneMask unheated =
          LaneMask(last) && banded && cell.p > expected && slack < Lanes(kSlackWithUpperEnd);
      if (from != nullptr && xsimd::any(unheated))
        unheated = unheated && flows_smoothly(mesh_, *from, at);
      const LaneMask low = banded && cell.p < least;
      const LaneMask failed = low || (unheated && cell.p > most);
      const Lanes gain = choose(failed, capacity * (choose(low, least, most) - cell.p), Lanes(0.0));
      store(added.at(at), gain);
      if (xsimd::any(failed)) {
        changed += count_of(failed);
        store(out.energy.at(at), load(out.energy.at(at)) + gain);
        cell = row(i);
      }
      const LaneMask apart = last ? banded && (unheated || cell.p < expected)
                                  : carried > Lanes(0.0) && cell.p > Lanes(0.0);
      store(out.adiabat_ratio.at(at),
            choose(apart, (last ? expected : carried) / cell.p, Lanes(1.0)));
    }
  });
  if (!last) {
    borrowed_ = added;
    return {};
  }
  changed = mesh_.communicator().sum(changed);
  if (changed == 0) return {};
  return {static_cast<std::int64_t>(changed), order_free_integral(grid, mesh_.metric, added)};
}

}  // namespace mhd
