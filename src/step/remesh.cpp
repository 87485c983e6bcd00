#include "step/remesh.hpp"

#include "checks/state_check.hpp"
#include "grid/operators.hpp"
#include "levels/transfer.hpp"
#include "state/cell_row.hpp"
#include "state/pressure_ratio.hpp"
#include "step/entropy/entropy.hpp"
#include "step/equilibrium/equilibrium.hpp"

namespace mhd {
namespace {

/// That of the entropy, with a layer of ghosts.
Fields true_pressure(Ghosts& ghosts, const States& states) {
  const Domain& domain = ghosts.domain();
  const Fields ratio = fields_of(states, pressure_ratio(domain.any().model));
  if (ratio) ghosts.fill_scalars({ratio}, 1);
  return domain.map([&](const Block& block) {
    const State& state = states[block];
    const Box cells = block.grid.grown(block.grid.interior(), 1);
    Field pressure = block.grid.field();
    evaluate(
        cells, pressure, [](const CellLanes& cell) { return cell.p; },
        Cells{block.grid, block.model, state});
    if (ratio) evaluate(cells, pressure, std::multiplies<Lanes>(), pressure, ratio[block]);
    return pressure;
  });
}

void mend(Ghosts& ghosts, States& states, const Fields& pressure, Progress& progress) {
  const Domain& domain = ghosts.domain();
  const bool dual_energy = domain.settings().scheme.dual_energy;
  const Maxima::Later needed = domain.largest([&](const Block& block) {
    const Findings found =
        check_cells(block, block.grid.interior(), states[block], {}, nullptr, nullptr);
    return flag(!found.physical || (dual_energy && found.cold));
  });
  if (needed[0] == 0) return;
  for (const Block& block : domain) {
    evaluate(
        block.grid.interior(), pressure[block],
        [exponent = 1 / block.model.gamma](const Lanes& p) { return pow(p, Lanes(exponent)); },
        pressure[block]);
  }
  const EnergyRepairs repairs = Entropy(ghosts, states).mend(nullptr, states, pressure);
  progress.dual_energy_cells += repairs.cells;
  progress.dual_energy_added += repairs.energy;
  for (size_t n = 0; !dual_energy && n < states.size(); ++n)
    states[n][pressure_ratio(domain.any().model)] = {};
}

PerBlock<Carried> carried(const Transfer& transfer, BoundaryConditions& from,
                          const States& states) {
  return transfer.states(
      states, from.domain().any().model.ideal ? true_pressure(from.ghosts(), states) : Fields());
}

/// Adds what the equilibrium lacks after the same transfer, so that only the deviation from it is
/// carried. Gas that has thinned out takes less of that.
void restore_equilibrium(const Block& block, const State& wanted, const Carried& found,
                         const Carried& gas) {
  const Grid& grid = block.grid;
  const State& state = gas.state;
  const Field before = grid.field();
  const auto cells_of = [&](const State& one) { return Cells{grid, block.model, one}; };
  evaluate(
      grid.interior(), before, [](const CellLanes& cell) { return cell.magnetic; },
      cells_of(state));
  for (int a = 0; a < 3; ++a) {
    evaluate(
        grid.interior(block.model.field_location(a)), state.B[a],
        [](const Lanes& own, const Lanes& exact, const Lanes& moved) {
          return own + (exact - moved);
        },
        state.B[a], wanted.B[a], found.state.B[a]);
  }
  for_rows(grid.interior(), [&](const Index& start) {
    const std::array rows{row_of(cells_of(state), start), row_of(cells_of(wanted), start),
                          row_of(cells_of(found.state), start)};
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const Index at = moved(start, 0, i);
      const CellLanes own = rows[0](i);
      const CellLanes exact = rows[1](i);
      const CellLanes rough = rows[2](i);
      Lanes share = min(2.0 * own.rho / rough.rho, Lanes(1.0));
      share = choose(own.rho + share * (exact.rho - rough.rho) > Lanes(0.0), share, Lanes(0.0));
      const auto add = [&](Field State::*which) {
        const Lanes sum = load((state.*which).at(at)) + share * (load((wanted.*which).at(at)) -
                                                                 load((found.state.*which).at(at)));
        store((state.*which).at(at), sum);
        return sum;
      };
      scale_tracers(state, at, first_lanes(grid.cells(0) - i), add(&State::rho) / own.rho);
      for (int a = 0; a < 3; ++a)
        store(state.momentum[a].at(at),
              own.momentum[a] + share * (exact.momentum[a] - rough.momentum[a]));
      if (!state.energy) continue;
      const Lanes magnetic =
          (own.magnetic - load(before.at(at))) - share * (exact.magnetic - rough.magnetic);
      store(state.energy.at(at), add(&State::energy) + magnetic);
      store(gas.pressure.at(at), load(gas.pressure.at(at)) *
                                     (1.0 + share * (exact.p / load(found.pressure.at(at)) - 1.0)));
    }
  });
}

}  // namespace

States remesh(BoundaryConditions& from, const States& states, BoundaryConditions& to,
              Progress& progress) {
  const bool ideal = from.domain().any().model.ideal;
  from.ghosts().set_shear_time(progress.time);
  to.ghosts().set_shear_time(progress.time);
  const Transfer transfer(from.domain(), to.domain());
  const PerBlock<Carried> moved = carried(transfer, from, states);
  if (from.domain().settings().equilibrium) {
    const PerBlock<Carried> found = carried(transfer, from, steady_states(from));
    const States wanted = steady_states(to);
    for (const Block& block : to.domain())
      restore_equilibrium(block, wanted[block], found[block], moved[block]);
  }
  States fresh = moved.pick(&Carried::state);
  if (ideal) {
    // That sets the faces on the axis, which count in the pressure.
    if (to.domain().any().grid.geometry() != Geometry::cartesian)
      to.ghosts().fill_field(fresh.pick(&State::B), progress.time, 1);
    mend(to.ghosts(), fresh, moved.pick(&Carried::pressure), progress);
  }
  to.apply(fresh, progress.time);
  return fresh;
}

}  // namespace mhd
