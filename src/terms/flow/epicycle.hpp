// What keeps an epicycle exact in a shearing box.
//
// A Runge-Kutta step makes an oscillation grow or fade a little, and its error in the kinetic
// energy would go into the heat. Both are known for gas that moves as a whole, and are undone by
// sources of the order of the integrator's error.
#pragma once

#include "settings/settings.hpp"

namespace mhd {

/// For the radial velocity u, and the velocity w along the orbits and relative to them.
struct EpicycleSources {
  /// The rate of growth to add to both.
  double gain = 0;
  /// The factors of u^2, u w and w^2 in the energy's rate for each unit of mass.
  std::array<double, 3> work{};
};

/// For the stage of that number in a step of `dt`. A trial has -1, and no work.
EpicycleSources epicycle_sources(const ShearingBox& box, Integrator integrator, double dt,
                                 int stage);

}  // namespace mhd
