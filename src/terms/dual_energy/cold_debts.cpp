#include "terms/dual_energy/cold_debts.hpp"

#include "domain/order_free_sums.hpp"
#include "state/cell_row.hpp"
#include "terms/diffusion/cell_count.hpp"
#include "terms/dual_energy/pressure_ratio.hpp"

namespace mhd {
namespace {

MHD_KERNEL void forgive(const Run& run, const Cells& gas, View heat, View ratio, View new_ratio,
                        View added, CellCount& count) {
  const Index start = run.start;
  const double capacity = gas.model.heat_capacity();
  const CellRow row = row_of(gas, start);
  double* energy = gas.state.energy.at(start);
  double cells = 0;
  for (const int i : run) {
    const CellLanes cell = row(i);
    const Lanes due = cell.p - load(heat.at(start) + i) / capacity;
    const LaneMask owes = run.inside(i) && due > cell.p && due < cold_pressure(cell, capacity);
    const Lanes p = choose(owes, max(cell.p, (1 - kLeastSlack) * due), cell.p);
    const Lanes gain = capacity * (p - cell.p);
    store(added.at(start) + i, gain);
    store(energy + i, load(energy + i) + gain);
    store(new_ratio.at(start) + i, load(ratio.at(start) + i) * choose(owes, due / p, Lanes(1.0)));
    cells += count_of(owes && p > cell.p);
  }
  count.add({cells});
}

}  // namespace

bool spares_cold_gas(const Settings& settings) {
  return settings.scheme.dual_energy || settings.physics.frozen_fluid;
}

EnergyRepairs forgive_cold_debts(const Domain& domain, const Fields& heat, const Fields& gain,
                                 States& states) {
  const VariableRow& row = pressure_ratio(domain.any().model);
  if (!fields_of(states, row)) return {};
  if (gain) add_scaled(domain, gain, 1, heat, heat);
  const Fields added = domain.fields();
  CellCount count;
  for (const Block& block : domain) {
    // Other states may share the ratio.
    State& state = states[block];
    const Field ratio = std::exchange(state[row], block.grid.field());
    launch<forgive>(block.grid.interior(), Cells{block.grid, block.model, state}, heat[block],
                    ratio, state[row], added[block], count);
  }
  const double cells = domain.communicator().sum(count.cells);
  if (cells == 0) return {};
  return {static_cast<std::int64_t>(cells), order_free_integral(domain, added)};
}

}  // namespace mhd
