#include "driver/floors.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A pressure below this share of the total energy would be lost to round-off.
constexpr double kLeastShare = 1e-13;

}  // namespace

Floors::Floors(const Mesh& mesh, const PhysicsSettings& physics) : mesh_(mesh) {
  const Sampling how{mesh.grid.interior(), kCentre, 0, Require::positive};
  if (physics.density_floor) density_.emplace(mesh.sampler, *physics.density_floor, how);
  if (physics.pressure_floor) pressure_.emplace(mesh.sampler, *physics.pressure_floor, how);
}

void Floors::check(double time) {
  if (density_) density_->at(time);
  if (pressure_) pressure_->at(time);
}

double Floors::apply(const State& state, const State& before, double time) {
  const Field density = density_ ? density_->at(time) : Field();
  const Field pressure = pressure_ ? pressure_->at(time) : Field();
  const Box cells = mesh_.grid.interior();
  Lanes changed = 0.0;
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh_.grid, mesh_.model, state, start);
    const CellRow earlier(mesh_.grid, mesh_.model, before, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      CellLanes cell = row(i);
      const Lanes least_rho = density ? load(density.at(start) + i) : cell.rho;
      const Lanes least_p = pressure ? load(pressure.at(start) + i) : Lanes(0.0);
      const LaneMask thin = cell.rho < least_rho;
      const LaneMask cold = mesh_.model.ideal ? cell.p < least_p || cell.p <= Lanes(0.0) : thin;
      const LaneMask chosen = (thin || cold) && first_lanes(cells.size(0) - i);
      if (!xsimd::any(chosen)) continue;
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
  return mesh_.communicator().sum(xsimd::hadd(changed));
}

}  // namespace mhd
