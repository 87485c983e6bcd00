#include "terms/dual_energy/read_dual_energy.hpp"

#include "terms/dual_energy/pressure_ratio.hpp"

namespace mhd {
namespace {

Needs needs(const Settings& settings) {
  return {.for_cold_gas = settings.scheme.dual_energy ? 11 : 0};
}

void declare(Option& root) {
  using namespace keys;
  root.add(
      "scheme",
      boolean("dual_energy",
              "Where the thermal energy is a small share of the total, keep the pressure near the "
              "one that the gas's entropy gives")
          .defaults_to("true")
          .only("when an ideal gas moves"),
      "diffusion");
}

void complete(const Entry& root, Settings& settings) {
  settings.variables.add({Kind::auxiliary, kPressureRatio});
  if (settings.physics.ideal() && !settings.physics.frozen_fluid)
    settings.scheme.dual_energy = root["scheme"]["dual_energy"].flag();
  if (settings.scheme.dual_energy) settings.variables.add({Kind::carried, "entropy"});
}

}  // namespace

const TermKind kDualEnergy{.needs = needs, .declare = declare, .complete = complete};

}  // namespace mhd
