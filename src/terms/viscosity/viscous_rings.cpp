// The filters on either side of the viscous sweep, on a grid with narrow cells.
#include "grid/operators.hpp"
#include "terms/viscosity/viscous_sweep.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes plus_work(const Lanes& sum, double sign, const Lanes& velocity,
                           const Lanes& force) {
  return sum + sign * velocity * force;
}

}  // namespace

ViscousStage ViscousSweep::filtered(const ViscousStage& stage) const {
  const Grid& grid = block_.grid;
  const Box cells = grid.grown(grid.interior(), 1);
  ViscousStage own{stage.rho, stage.nu, stage.velocity, stage.out, stage.working};
  for (VectorField* velocity : {&own.velocity, &own.working}) {
    for (Field& values : *velocity) {
      if (!values) continue;
      const Field given = std::exchange(values, grid.field());
      copy(given, values, cells);
      sweep_.filter(values, 1);
    }
  }
  return own;
}

/// The heat stays where the filtered velocity makes it, and the work follows the filtered force.
void ViscousSweep::add_filtered_change(const ViscousStage& stage) {
  const ViscousStage own = std::exchange(filtered_, {});
  const Box cells = block_.grid.interior();
  const auto add_work = [&](double sign, const Field& velocity, const Field& force) {
    if (velocity) evaluate<plus_work>(cells, own.out.energy, own.out.energy, sign, velocity, force);
  };
  for (int a = 0; a < 3; ++a) {
    const Field& force = own.out.momentum[a];
    add_work(-1, own.working[a], force);
    sweep_.filter(force, 0);
    add_work(1, stage.working[a], force);
  }
}

}  // namespace mhd
