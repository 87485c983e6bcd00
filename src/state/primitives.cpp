#include "state/primitives.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

MHD_KERNEL void find_primitives(const Run& run, const Cells& gas) {
  const StateView& state = gas.state;
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const CellLanes cell = row(i);
    for (int a = 0; a < 3; ++a)
      store_where(run.inside(i), state.momentum[a].at(run.at(i)), cell.v[a]);
    if (state.energy) store_where(run.inside(i), state.energy.at(run.at(i)), cell.p);
    scale_tracers(state, run.at(i), run.inside(i), cell.inverse_rho);
  }
}

MHD_KERNEL void find_conserved(const Run& run, const Cells& gas, double boost) {
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    CellLanes cell = row(i);
    cell.v = cell.momentum;
    cell.v[gas.grid.azimuth()] += boost;
    if (gas.state.energy) cell.p = load(gas.state.energy.at(run.at(i)));
    row.write(i, run.inside(i), cell);
    scale_tracers(gas.state, run.at(i), run.inside(i), cell.rho);
  }
}

MHD_KERNEL void find_energy(const Run& run, const Cells& gas) {
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    CellLanes cell = row(i);
    cell.p = load(gas.state.energy.at(run.at(i)));
    row.write(i, run.inside(i), cell);
  }
}

}  // namespace

void to_primitives(const Block& block, const State& state, const Box& cells) {
  launch<find_primitives>(cells, Cells{block.grid, block.model, state});
}

void from_primitives(const Block& block, const State& state, const Box& cells, double boost) {
  launch<find_conserved>(cells, Cells{block.grid, block.model, state}, boost);
}

void energy_from_pressure(const Block& block, const State& state, const Box& cells) {
  if (state.energy) launch<find_energy>(cells, Cells{block.grid, block.model, state});
}

}  // namespace mhd
