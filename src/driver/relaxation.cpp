#include "driver/relaxation.hpp"

#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {

Relaxation::Relaxation(const Mesh& mesh, const RelaxationSettings& settings)
    : mesh_(mesh),
      temperature_(mesh.sampler, settings.temperature,
                   {mesh.grid.interior(), kCentre, 0, Require::positive}),
      time_scale_(mesh.sampler, settings.time,
                  {mesh.grid.interior(), kCentre, 0, Require::non_negative}),
      sees_pressure_(settings.temperature.uses(set_of(Symbol::p)) ||
                     settings.time.uses(set_of(Symbol::p))) {
  if (settings.temperature.uses(kTime)) last_temperature_ = temperature_;
}

State Relaxation::advance(const State& state, double time, double dt) {
  return relax(state, sees_pressure_ ? relax(state, state, time, dt / 2) : state, time, dt);
}

[[gnu::flatten]] State Relaxation::relax(const State& state, const State& middle, double time,
                                         double dt) {
  const StateReader reader = state_reader(mesh_, middle, {});
  const Field& temperature = temperature_.at(time, reader);
  const Field last = last_temperature_ ? last_temperature_->at(time + dt, reader) : Field();
  const Field& time_scale = time_scale_.at(time + dt / 2, reader);
  const double heat_capacity = mesh_.model.heat_capacity();
  const Box cells = mesh_.grid.interior();
  State relaxed = state;
  relaxed.energy = mesh_.grid.field();
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh_.grid, mesh_.model, state, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const Lanes target = load(temperature.at(start) + i);
      const Lanes lifetimes = dt / abs(load(time_scale.at(start) + i));
      const Lanes share = -xsimd::expm1(-lifetimes);
      Lanes gain = share * (cell.rho * target - cell.p);
      if (last) gain += cell.rho * (load(last.at(start) + i) - target) * (1.0 - share / lifetimes);
      store(relaxed.energy.at(start) + i, load(state.energy.at(start) + i) + heat_capacity * gain);
    }
  });
  return relaxed;
}

}  // namespace mhd
