// The columns and rows of bodies.csv.
#include "terms/bodies/orbit.hpp"
#include "terms/bodies/queries.hpp"

namespace mhd {

std::vector<std::string> body_columns(const Settings& settings) {
  if (!settings.physics.bodies) return {};
  return {"step",    "time",   "name",           "mass",   "x",      "y",     "z",       "vx",
          "vy",      "vz",     "spin_x",         "spin_y", "spin_z", "share", "force_x", "force_y",
          "force_z", "torque", "accretion_rate", "a",      "e",      "i"};
}

/// The torque is about the z axis through the body's primary, or through the origin if it is alone.
Keeper::Rows body_rows(BoundaryConditions& conditions, const States& states,
                       const TermMemory& memory, double time) {
  const std::vector<Body>& bodies = bodies_in(memory).all;
  const PhysicsSettings& physics = conditions.domain().settings().physics;
  const Periods& periods = physics.bodies->periods;
  Keeper::Rows rows;
  if (bodies.empty()) return rows;
  const std::vector<Triple> forces = forces_on(conditions, states, bodies, time);
  const std::vector<size_t> primaries = primaries_of(bodies);
  for (size_t n = 0; n < bodies.size(); ++n) {
    const Body& body = bodies[n];
    const Body& primary = bodies[primaries[n]];
    const bool alone = primaries[n] == n;
    const Triple arm =
        alone ? body.position : periods.at(time).shortest(body.position - primary.position);
    rows.names.push_back(body.name);
    std::vector<double>& row = rows.values.emplace_back();
    const auto add = [&](const Triple& vector) {
      row.insert(row.end(), vector.begin(), vector.end());
    };
    row = {time, body.swallowed ? body.mass : body.mass_at(time)};
    add(body.position);
    add(body.velocity);
    add(body.spin);
    row.push_back(1 / physics.bodies->parts_at(body.position));
    add(forces[n]);
    row.insert(row.end(), {cross(arm, forces[n])[2], body.accretion_rate});
    add(alone ? Triple{NAN, NAN, NAN} : elements_of(physics, periods, primary, body, time));
  }
  return rows;
}

}  // namespace mhd
