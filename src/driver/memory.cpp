#include "driver/memory.hpp"

#include "driver/memory_limits.hpp"
#include "grid/field.hpp"

namespace mhd {

int field_count(const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  const SchemeSettings& scheme = settings.scheme;
  const int variables = 7 + (physics.ideal() ? 1 : 0) + (scheme.staggered() ? 0 : 1) +
                        static_cast<int>(physics.tracers.size());
  // Three states for Runge-Kutta, and room for the first-order fallback and for output.
  int fields = 3 * variables + 3;
  if (scheme.orbital_advection) fields += variables + 1;
  bool any_explicit = physics.hall.has_value();
  bool any_split = false;
  for (const Term term : kTerms) {
    if (!physics.has(term)) continue;
    (scheme.diffusion_of(term).method == DiffusionMethod::expl ? any_explicit : any_split) = true;
  }
  if (any_split) fields += scheme.staggered() ? 8 : 14;
  if (any_explicit) fields += 6;
  // What else a term changes, and its coefficients.
  if (physics.hall) fields += 4;
  if (physics.viscosity) fields += 5;
  if (physics.conduction) fields += 3;
  if (physics.relaxation) fields += 1;
  if (physics.sources) fields += 5 + static_cast<int>(physics.tracers.size());
  if (!physics.tracers.empty()) fields += 1;
  return fields;
}

int occasional_field_count(const Settings& settings) {
  const SchemeSettings& scheme = settings.scheme;
  const int shocks = scheme.riemann == Riemann::hll ? 0 : 2 * settings.grid.dimensions();
  const int settling = 8;
  if (scheme.dual_energy) return shocks + 11 + settling;
  return shocks + (settings.physics.tracers.empty() ? 0 : settling);
}

double check_memory(const Settings& settings, const Decomposition& decomposition,
                    const Communicator& communicator) {
  const Box block = decomposition.box_of(communicator.rank());
  const int rim = 2 * settings.scheme.ghosts() + 1;
  double values = kRowAlignment + padded(block.size(0) + rim / 2 + 1);
  for (int d = 1; d < settings.grid.dimensions(); ++d) values *= block.size(d) + rim;
  double bytes = values * sizeof(double) * field_count(settings);
  for (const auto& table : settings.tables) bytes += static_cast<double>(table->grid().bytes());
  require_memory(bytes, communicator,
                 settings.grid.origin +
                     (settings.tables.empty() ? ": these cells" : ": these cells and the tables"),
                 "use fewer cells or more nodes");
  return communicator.sum(bytes);
}

}  // namespace mhd
