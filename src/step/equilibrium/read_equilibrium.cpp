#include "step/equilibrium/read_equilibrium.hpp"

#include "config/read_solution.hpp"

namespace mhd {
namespace {

Needs needs(const Settings& settings) {
  return {.fields = settings.equilibrium ? 2 * settings.variables.count() + 2 : 0};
}

void declare(Option& root) {
  Option option = keys::declare<Option::Type::choice>(
      "equilibrium",
      "A steady state of the ideal equations, which the scheme keeps exactly. 'initial' takes that "
      "block");
  option.choices = {"initial"};
  root.add("", option.with(solution_keys()).defaults_by("none").only("when the fluid moves"),
           "tracers");
}

/// A formula that takes nothing from the gas can drive it, and must not pass for a part of the
/// equilibrium. The equilibrium's own stands in its place.
Solution steady_layer(Solution layer, const Solution& steady) {
  const auto drives = [](const Formula& formula) {
    return !formula.uses(kState) || formula.uses(kTime);
  };
  if (layer.rho && drives(*layer.rho)) layer.rho = steady.rho;
  if (layer.p && drives(*layer.p)) layer.p = steady.p;
  for (size_t a = 0; layer.v && a < 3; ++a) {
    if (drives(layer.v->at(a))) layer.v->at(a) = steady.v->at(a);
  }
  if (layer.field && symbols_of(layer.field_from_inside) == 0) layer.field = steady.field;
  layer.frozen_time = steady.frozen_time;
  return layer;
}

void complete(const Entry& root, Settings& settings) {
  const Entry entry = root["equilibrium"];
  if (!entry.given() || settings.physics.frozen_fluid) return;
  const bool is_initial = !entry.is_map() && entry.choice_index() == 0;
  if (is_initial && !settings.initial.rho)
    entry.fail("'initial' needs an initial state in formulas; give the equilibrium its own");
  Solution steady = is_initial ? settings.initial : read_whole_solution(entry, settings);
  for (auto& [number, concentration] : steady.added) concentration = 0;
  steady.frozen_time = settings.time.start;
  for (AxisSettings& axis : settings.grid.axes) {
    for (SideSettings& side : axis.sides) {
      for (const Solution& layer : side.layers)
        side.steady_layers.push_back(steady_layer(layer, steady));
    }
  }
  settings.equilibrium = steady;
  settings.equilibrium_origin = entry.origin();
  settings.description.scheme.emplace_back("it keeps an equilibrium exactly");
}

}  // namespace

const TermKind kEquilibrium{.needs = needs, .declare = declare, .complete = complete};

}  // namespace mhd
