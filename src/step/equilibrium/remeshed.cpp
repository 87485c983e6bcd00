// The equilibrium's part in a change of the mesh.
#include "state/cell_row.hpp"
#include "step/equilibrium/equilibrium.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes with_lack(const Lanes& own, const Lanes& exact, const Lanes& moved) {
  return own + (exact - moved);
}

/// The field has been restored, and had the energy `before`. Gas that has thinned out takes less
/// of what the equilibrium lacks.
MHD_KERNEL void restore_gas(const Run& run, const Cells& gas, View pressure, View before,
                            const Cells& wanted, const Cells& found, View found_pressure) {
  const StateView& state = gas.state;
  const std::array rows{row_of(gas, run.start), row_of(wanted, run.start),
                        row_of(found, run.start)};
  for (const int i : run) {
    const Index at = run.at(i);
    const CellLanes own = rows[0](i);
    const CellLanes exact = rows[1](i);
    const CellLanes rough = rows[2](i);
    Lanes share = min(2.0 * own.rho / rough.rho, Lanes(1.0));
    share = choose(own.rho + share * (exact.rho - rough.rho) > Lanes(0.0), share, Lanes(0.0));
    const auto add = [&](View StateView::*which) {
      const Lanes sum = load((state.*which).at(at)) + share * (load((wanted.state.*which).at(at)) -
                                                               load((found.state.*which).at(at)));
      store((state.*which).at(at), sum);
      return sum;
    };
    scale_tracers(state, at, run.inside(i), add(&StateView::rho) / own.rho);
    for (int a = 0; a < 3; ++a)
      store(state.momentum[a].at(at),
            own.momentum[a] + share * (exact.momentum[a] - rough.momentum[a]));
    if (!state.energy) continue;
    const Lanes magnetic =
        (own.magnetic - load(before.at(at))) - share * (exact.magnetic - rough.magnetic);
    store(state.energy.at(at), add(&StateView::energy) + magnetic);
    store(pressure.at(at),
          load(pressure.at(at)) * (1.0 + share * (exact.p / load(found_pressure.at(at)) - 1.0)));
  }
}

}  // namespace

void restore_equilibrium(const PerBlock<Carried>& transferred, BoundaryConditions& to,
                         const PerBlock<Carried>& gas) {
  const States wanted = steady_states(to);
  for (const Block& block : to.domain()) {
    const Grid& grid = block.grid;
    const State& state = gas[block].state;
    const Carried& found = transferred[block];
    const auto cells_of = [&](const State& one) { return Cells{grid, block.model, one}; };
    const Field before = grid.field();
    evaluate<op::magnetic>(grid.interior(), before, cells_of(state));
    for (int a = 0; a < 3; ++a)
      evaluate<with_lack>(grid.interior(block.model.field_location(a)), state.B[a], state.B[a],
                          wanted[block].B[a], found.state.B[a]);
    launch<restore_gas>(grid.interior(), cells_of(state), gas[block].pressure, before,
                        cells_of(wanted[block]), cells_of(found.state), found.pressure);
  }
}

}  // namespace mhd
