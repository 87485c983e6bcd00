#include "driver/drivers.hpp"

namespace mhd {

Drivers::Drivers(const Settings& settings) {
  const auto add = [this](SymbolSet symbols) {
    any = true;
    timed = timed || (symbols & kTime) != 0;
  };
  const auto add_solution = [&](const Solution& values) {
    add(values.fluid_symbols() | (values.field_varies() ? kTime : 0));
  };
  const PhysicsSettings& physics = settings.physics;
  if (physics.potential) add(physics.potential->symbols());
  if (physics.acceleration) add(symbols_of(*physics.acceleration));
  if (const auto& sources = physics.sources)
    add(sources->mass.symbols() | symbols_of(sources->momentum) | sources->energy.symbols());
  if (physics.sound_speed.uses(kTime)) add(kTime);
  if (const auto& held = settings.internal_boundary) {
    add(held->where.symbols());
    add_solution(held->values);
  }
  for (const AxisSettings& axis : settings.grid.axes) {
    for (const SideSettings& side : axis.sides) std::ranges::for_each(side.layers, add_solution);
  }
}

}  // namespace mhd
