#include "driver/floors.hpp"

#include "grid/order_free_sum.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// A pressure below this share of the total energy would be lost to round-off.
constexpr double kLeastShare = 1e-13;

}  // namespace

Floors::Floors(const Mesh& mesh, const PhysicsSettings& physics) : mesh_(mesh) {
  const auto prepare = [&](const std::optional<Formula>& formula,
                           std::optional<CachedSample>& floor) {
    if (!formula) return;
    const Require require = formula->uses(kState) ? Require::non_negative : Require::positive;
    floor.emplace(mesh.sampler, *formula, Sampling{mesh.grid.interior(), kCentre, 0, require});
  };
  prepare(physics.density_floor, density_);
  prepare(physics.pressure_floor, pressure_);
}

std::array<Field, 2> Floors::evaluate(const State& state, const State& before, double time) {
  const StateReader reader = state_reader(mesh_, state, {});
  const Field density = density_ ? density_->at(time, reader) : Field();
  // The pressure's floor sees the density that the cell will have.
  const auto mended = [&](Symbol symbol, const Index& start, int count, double* out) {
    reader(symbol, start, count, out);
    for (int i = 0; symbol == Symbol::rho && i < count; ++i) {
      if (density) out[i] = std::max(out[i], density.at(start)[i]);
      if (!(out[i] > 0)) out[i] = before.rho.at(start)[i];
    }
  };
  return {density, pressure_ ? pressure_->at(time, mended) : Field()};
}

double Floors::sum_of_mass(const Field& added, double largest) const {
  OrderFreeSum sum(mesh_.communicator().max(largest), mesh_.grid.total_cells());
  for_rows(mesh_.grid.interior(), [&](const Index& start) {
    for (int i = 0; i < mesh_.grid.cells(0); i += kLanes) sum.add(load(added.at(start) + i));
  });
  std::array parts{sum.part(0), sum.part(1)};
  mesh_.communicator().sum(parts);
  return parts[0] + parts[1];
}

Floors::Change Floors::apply(const State& state, const State& before, double time) {
  const std::array<Field, 2> floors = evaluate(state, before, time);
  const Field& density = floors[0];
  const Field& pressure = floors[1];
  const Field added = mesh_.grid.field();
  Lanes most_added = 0.0;
  const Box cells = mesh_.grid.interior();
  Lanes changed = 0.0;
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh_.grid, mesh_.model, state, start);
    const SeparableRow volume(mesh_.metric.volume(), start);
    const CellRow earlier(mesh_.grid, mesh_.model, before, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      CellLanes cell = row(i);
      const Lanes least_rho = density ? load(density.at(start) + i) : cell.rho;
      const Lanes least_p = pressure ? load(pressure.at(start) + i) : Lanes(0.0);
      const LaneMask thin = cell.rho < least_rho;
      const LaneMask cold = mesh_.model.ideal ? cell.p < least_p || cell.p <= Lanes(0.0) : thin;
      const LaneMask chosen = (thin || cold) && first_lanes(cells.size(0) - i);
      const Lanes mass = choose(chosen && thin, (least_rho - cell.rho) * volume(i), Lanes(0.0));
      store(added.at(start) + i, mass);
      if (!xsimd::any(chosen)) continue;
      most_added = max(most_added, mass);
      const CellLanes old = earlier(i);
      // A cell that was emptied has no velocity of its own.
      for (int a = 0; a < 3; ++a) cell.v[a] = choose(cell.rho > Lanes(0.0), cell.v[a], old.v[a]);
      const LaneMask emptied = cell.rho <= Lanes(0.0);
      cell.rho = max(cell.rho, least_rho);
      const Index at = moved(start, 0, i);
      for (size_t n = 0; n < state.tracers.size(); ++n)
        store_where(chosen && emptied, state.tracers[n].at(at), load(before.tracers[n].at(at)));
      scale_tracers(state, at, chosen && thin,
                    cell.rho * choose(emptied, old.inverse_rho, cell.inverse_rho));
      const Lanes resolved = kLeastShare * (0.5 * cell.rho * dot(cell.v, cell.v) + cell.magnetic);
      cell.p = choose(cold || emptied, max(pressure ? least_p : old.p, resolved), cell.p);
      row.write(i, chosen, cell);
      changed += choose(chosen, Lanes(1.0), Lanes(0.0));
    }
  });
  const double count = mesh_.communicator().sum(sum_of(changed));
  return {count, density && count > 0 ? sum_of_mass(added, largest(most_added)) : 0};
}

}  // namespace mhd
