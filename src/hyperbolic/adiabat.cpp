#include "hyperbolic/adiabat.hpp"

#include "boundary/neighbourhood.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// The band narrows with the thermal share of the energy, from `kColdShare` on.
constexpr double kMostSlack = 0.5;
constexpr double kLeastSlack = 0.01;
/// The band has an upper end only where it is narrower than this.
constexpr double kSlackWithUpperEnd = 0.05;
/// A flow is smooth where the squares of its third differences are below this share of the first
/// ones', plus the next share of the second ones'. For a sine wave, that takes 35 cells.
constexpr double kSmooth = 1e-3;
constexpr double kSmoothAtExtrema = 0.1;
/// Its pressure is passive where the square of its differences is below this share of a sound
/// wave's with the same velocity. In a shock it is above that wave's, however far it is smeared.
constexpr double kPassive = 0.1;

MHD_INLINE Lanes power(const Lanes& x, double exponent) {
  return xsimd::exp(exponent * xsimd::log(x));
}

/// The half width of the band around a pressure, as a share of it.
MHD_INLINE Lanes slack_of(const CellLanes& cell, const Lanes& pressure, double heat_capacity) {
  const Lanes thermal = heat_capacity * pressure;
  const Lanes share = thermal / (thermal + cell.kinetic + cell.magnetic);
  return min(max(kMostSlack / kColdShare * share, Lanes(kLeastSlack)), Lanes(kMostSlack));
}

/// Whether nothing can have heated the gas, and rho times the squares of its velocity's
/// differences.
struct LocalFlow {
  LaneMask smooth;
  Lanes motion;
};

/// Of the cells from `at`, in which `adiabat` stands for `pressure`.
[[gnu::flatten]] LocalFlow local_flow(const Mesh& mesh, const State& state, const Field& adiabat,
                                      const Lanes& pressure, const Index& at) {
  const CellLanes middle = CellRow(mesh.grid, mesh.model, state, at)(0);
  // The squares of the first, the second and the third differences.
  LaneVector velocity{0.0, 0.0, 0.0};
  LaneVector field{0.0, 0.0, 0.0};
  Lanes roughness = 0.0;
  for (int d = 0; d < mesh.grid.dimensions(); ++d) {
    std::array<CellLanes, 5> cells;
    for (int c = 0; c < 5; ++c)
      cells[c] = c == 2 ? middle : CellRow(mesh.grid, mesh.model, state, moved(at, d, c - 2))(0);
    const auto add = [&](LaneVector& sums, LaneVector CellLanes::*vector) {
      for (int a = 0; a < 3; ++a) {
        const auto step = [&](int c) { return (cells[c + 1].*vector)[a] - (cells[c].*vector)[a]; };
        sums[0] += square(step(1)) + square(step(2));
        sums[1] += square(step(2) - step(1));
        sums[2] += square((step(0) + step(2)) - 2.0 * step(1)) +
                   square((step(1) + step(3)) - 2.0 * step(2));
      }
    };
    add(velocity, &CellLanes::v);
    add(field, &CellLanes::B);
    const auto rise = [&](int by) {
      return load(adiabat.at(moved(at, d, by))) / load(adiabat.at(at)) - 1.0;
    };
    roughness += square(rise(-1)) + square(rise(1));
  }
  const Lanes motion = middle.rho * velocity[0];
  const auto allowed = [](const LaneVector& sums) {
    return kSmooth * sums[0] + kSmoothAtExtrema * sums[1];
  };
  return {velocity[2] < allowed(velocity) && field[2] < allowed(field) + kSmooth * motion &&
              mesh.model.gamma * pressure * roughness < kPassive * motion,
          motion};
}

}  // namespace

Adiabat::Adiabat(const Mesh& mesh, Boundaries& boundaries, const State& start)
    : mesh_(mesh), boundaries_(boundaries), base_(adiabat_of(start)), now_(base_) {}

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

/// The error of the energy has no sum, so what a cell lacks is mostly found in neighbours that have
/// more than their adiabat. Ahead of a shock, this keeps the energy that the jump depends on.
void Adiabat::borrow_from_neighbours(const State& out, const Field& expected,
                                     const Field& least) const {
  const Grid& grid = mesh_.grid;
  const Field balance = grid.field();
  evaluate(
      grid.interior(), balance,
      [capacity = mesh_.model.heat_capacity()](const CellLanes& cell, const Lanes& own,
                                               const Lanes& lowest) {
        const Lanes spare = max(cell.p - max(own, lowest), Lanes(0.0));
        return choose(own > Lanes(0.0) && cell.rho > Lanes(0.0),
                      capacity * choose(lowest > max(cell.p, Lanes(0.0)), cell.p - lowest, spare),
                      Lanes(0.0));
      },
      Cells{grid, mesh_.model, out}, expected, least);
  if (const Field gain = Neighbourhood(mesh_, boundaries_).settle_debts(balance))
    add_scaled(gain, 1, out.energy, out.energy, grid.interior());
}

[[gnu::flatten]] EnergyRepairs Adiabat::mend(const State* from, State& out, const Field& moved,
                                             double weight, bool last) {
  const Grid& grid = mesh_.grid;
  const Box cells = grid.interior();
  if (owed_) add_scaled(owed_, -weight, out.energy, out.energy, cells);
  const Field carried = grid.field();
  evaluate(
      cells, carried, [&](const Lanes& adiabat) { return power(adiabat, mesh_.model.gamma); },
      moved);
  const Field expected = heat_ ? grid.field() : carried;
  if (heat_) add_scaled(heat_, 1, carried, expected, cells);
  // The lower end of the band, or zero.
  const Field least = grid.field();
  const double capacity = mesh_.model.heat_capacity();
  std::array changed{0.0};
  for_rows(cells, [&](const Index& start) {
    const CellRow row(grid, mesh_.model, out, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const Lanes own = load(expected.at(start) + i);
      const Lanes slack = slack_of(cell, own, capacity);
      const LaneMask banded =
          first_lanes(cells.size(0) - i) && own > Lanes(0.0) && cell.rho > Lanes(0.0);
      // Only a cell that the energy makes cold is mended, so warm gas needs no adiabat.
      const Lanes lowest = max(min((1.0 - slack) * own, cold_pressure(cell, capacity)),
                               least_resolved_pressure(cell));
      store(least.at(start) + i, choose(banded, lowest, Lanes(0.0)));
      if (const LaneMask low = banded && cell.p < lowest; xsimd::any(low))
        changed[0] += count_of(low);
    }
  });
  if (last) borrow_from_neighbours(out, expected, least);
  out.adiabat_ratio = grid.field();
  const Field added = grid.field();
  changed[0] += clamp(from, out, {carried, expected, least, added}, last);
  if (!last) {
    borrowed_ = added;
    return {};
  }
  mesh_.communicator().sum(changed);
  if (changed[0] == 0) return {};
  return {static_cast<std::int64_t>(changed[0]), order_free_integral(grid, mesh_.metric, added)};
}

[[gnu::flatten]] double Adiabat::clamp(const State* from, const State& out, const Band& band,
                                       bool last) const {
  const Grid& grid = mesh_.grid;
  const double capacity = mesh_.model.heat_capacity();
  double cooled = 0;
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, mesh_.model, out, start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const Index at = moved(start, 0, i);
      CellLanes cell = row(i);
      const Lanes expected = load(band.expected.at(at));
      Lanes slack = slack_of(cell, expected, capacity);
      const Lanes least = load(band.least.at(at));
      const LaneMask banded = least > Lanes(0.0);
      const LaneMask above = LaneMask(last) && banded && cell.p > expected;
      LaneMask unheated = above && slack < Lanes(kSlackWithUpperEnd);
      const LaneMask suspect = unheated || (above && cell.p > (1.0 + kLeastSlack) * expected);
      if (from != nullptr && xsimd::any(suspect)) {
        const auto [smooth, motion] = local_flow(mesh_, *from, now_, expected, at);
        // Gas at rest is cold too, if its neighbours move faster than its sound.
        slack = choose(suspect && smooth && capacity * expected < motion, kLeastSlack, slack);
        unheated = above && smooth && slack < Lanes(kSlackWithUpperEnd);
      }
      const Lanes most = max((1.0 + slack) * expected, least);
      const LaneMask high = unheated && cell.p > most;
      const LaneMask failed = high || (banded && cell.p < least);
      const Lanes gain = choose(failed, capacity * (choose(high, most, least) - cell.p), 0.0);
      store(band.added.at(at), gain);
      if (xsimd::any(failed)) {
        cooled += count_of(high);
        store(out.energy.at(at), load(out.energy.at(at)) + gain);
        cell = row(i);
      }
      // Within a move, the heat is kept apart from what the gas carries.
      const Lanes own = last ? expected : load(band.carried.at(at));
      const LaneMask apart = last
                                 ? banded && slack < Lanes(kMostSlack) && (unheated || cell.p < own)
                                 : own > Lanes(0.0) && cell.p > Lanes(0.0);
      store(out.adiabat_ratio.at(at), choose(apart, own / cell.p, Lanes(1.0)));
    }
  });
  return cooled;
}

}  // namespace mhd
