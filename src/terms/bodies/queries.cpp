#include "terms/bodies/queries.hpp"

#include "terms/bodies/coupling.hpp"
#include "terms/bodies/ephemeris.hpp"
#include "terms/bodies/orbit.hpp"

namespace mhd {

bool show_bodies(const Settings& settings, const TermMemory& memory, double time) {
  const BodySettings* given = settings.physics.bodies.get();
  if (given == nullptr || !given->ephemeris->seen()) return false;
  given->ephemeris->set(bodies_in(memory).all, given->periods, time);
  return true;
}

void start_orbits(BoundaryConditions& conditions, const States& states, TermMemory& memory,
                  double time) {
  const Settings& settings = conditions.domain().settings();
  Bodies started = bodies_in(memory);
  std::vector<Body>& bodies = started.all;
  if (std::ranges::none_of(bodies, [](const Body& body) { return body.orbit.has_value(); })) return;
  put_on_orbits(settings.physics, time, bodies);
  if (settings.physics.self_gravity) {
    std::vector<Body> grown = bodies;
    for (Body& body : grown) body.ramp_mass = 0;
    std::vector<Triple> pulls = forces_on(conditions, states, grown, time);
    for (size_t n = 0; n < pulls.size(); ++n)
      pulls[n] = bodies[n].mass > 0 ? (1 / bodies[n].mass) * pulls[n] : Triple{};
    put_on_orbits(settings.physics, time, bodies, pulls);
  }
  for (Body& body : bodies) body.orbit.reset();
  memory.of_terms.set(kBodiesName, std::move(started));
}

std::vector<Tagging::Cell> cells_of_sinks(const Domain& domain, const TermMemory& memory,
                                          double time) {
  const std::vector<Body>& bodies = bodies_in(memory).all;
  std::vector<Tagging::Cell> cells;
  if (bodies.empty()) return cells;
  Space space = space_of(domain);
  space.set_time(time);
  for (const Body& body : bodies) {
    if (!body.formed) continue;
    const auto [cell, block] = home_in(domain.layout(), space, body.position);
    cells.push_back({domain.layout().level_of(block), cell.index});
  }
  return cells;
}

std::vector<Triple> forces_on(BoundaryConditions& conditions, const States& states,
                              const std::vector<Body>& bodies, double time) {
  Space space = space_of(conditions.domain());
  space.set_time(time);
  Coupling coupling(conditions, space);
  const Fields density = states.pick(&State::rho);
  const std::vector<Source> clouds = coupling.clouds_among(bodies);
  const Fields potential = clouds.empty() ? Fields() : conditions.potential().of(density, time);
  coupling.spread(clouds, bodies.size());
  auto [on_gas, forces, unfelt] = coupling.pulls(density, potential, bodies, true);
  for (size_t n = 0; n < bodies.size(); ++n) {
    const double grown = bodies[n].mass > 0 ? bodies[n].mass_at(time) / bodies[n].mass : 0;
    forces[n] = grown * (forces[n] - unfelt[n]);
  }
  return forces;
}

}  // namespace mhd
