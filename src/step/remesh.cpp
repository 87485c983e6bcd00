#include "step/remesh.hpp"

#include "step/equilibrium/equilibrium.hpp"
#include "terms/dual_energy/entropy.hpp"

namespace mhd {
namespace {

PerBlock<Carried> carried(const Transfer& transfer, BoundaryConditions& from,
                          const States& states) {
  return transfer.states(
      states, from.domain().any().model.ideal ? true_pressure(from.ghosts(), states) : Fields());
}

}  // namespace

States remesh(BoundaryConditions& from, const States& states, BoundaryConditions& to,
              Progress& progress) {
  const bool ideal = from.domain().any().model.ideal;
  from.ghosts().set_shear_time(progress.time);
  to.ghosts().set_shear_time(progress.time);
  const Transfer transfer(from.domain(), to.domain());
  const PerBlock<Carried> moved = carried(transfer, from, states);
  if (from.domain().settings().equilibrium)
    restore_equilibrium(carried(transfer, from, steady_states(from)), to, moved);
  States fresh = moved.pick(&Carried::state);
  if (ideal) {
    // That sets the faces on the axis, which count in the pressure.
    if (to.domain().any().grid.geometry() != Geometry::cartesian)
      to.ghosts().fill_field(fresh.pick(&State::B), progress.time, 1);
    progress.energy_repairs += mend_remeshed(to.ghosts(), fresh, moved.pick(&Carried::pressure));
  }
  to.apply(fresh, progress.time);
  return fresh;
}

}  // namespace mhd
