#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "terms/bodies/bodies_term.hpp"
#include "terms/bodies/body_space.hpp"
#include "terms/bodies/ephemeris.hpp"
#include "terms/bodies/orbit.hpp"

namespace mhd {
namespace {

constexpr std::array kAxisNames{"x", "y", "z"};
/// As a share of an axis.
constexpr double kRoundOff = 1e-12;

Triple read_triple(const Entry& entry) {
  if (!entry.given()) return {};
  const std::vector<Entry> items = entry.items();
  return {items[0].number(), items[1].number(), items[2].number()};
}

Body read_body(const Entry& entry, const std::string& name, Settings& settings) {
  if (name.empty()) entry.fail("a body needs a name");
  const bool orbits = entry["orbit"].given();
  Body body{.name = name,
            .mass = entry["mass"].number(),
            .position = orbits ? Triple{} : read_triple(entry["position"]),
            .velocity = orbits ? Triple{} : read_triple(entry["velocity"]),
            .softening = entry["softening"].number(),
            .accretion_radius = entry["accretion_radius"].number(),
            .moves = entry["moves"].flag(),
            .carries_grid = entry["carries_grid"].flag()};
  if (const Entry orbit = entry["orbit"]; orbits) {
    body.orbit = {orbit["a"].number(),    orbit["e"].number(),         orbit["i"].number(),
                  orbit["node"].number(), orbit["periapsis"].number(), orbit["anomaly"].number()};
    if (orbit["around"].given()) body.around = orbit["around"].text();
  }
  if (entry["ramp"].given()) {
    const std::vector<Entry> times = entry["ramp"].items();
    body.ramp = {times[0].number(), times[1].number()};
    body.ramp_mass = body.mass;
    if (!(body.ramp[1] > body.ramp[0])) entry["ramp"].fail("must end after it starts");
  }
  const bool central = !orbits && body.position == Triple{};
  if (settings.equilibrium)
    body.in_equilibrium = entry["in_equilibrium"].otherwise(central ? "true" : "false").flag();
  if (body.in_equilibrium && body.ramp_mass > 0)
    entry["ramp"].fail("a body that is part of the equilibrium has its whole mass from the start");
  if (body.carries_grid && !orbits && !(body.moves && central && body.velocity == Triple{}))
    entry["carries_grid"].fail("needs a body that moves, and that starts at rest at the origin");
  if (!body.moves && std::exchange(body.velocity, {}) != Triple{})
    settings.warnings.push_back(entry["velocity"].origin() + ": is ignored, since moves is false");
  return body;
}

/// Needs all bodies. It names each one's primary, so that this stays the same when masses change.
void check_orbits(const Entry& all, std::vector<Body>& bodies) {
  const std::vector<size_t> primaries = primaries_of(bodies);
  for (size_t n = 0; n < bodies.size(); ++n) {
    Body& body = bodies[n];
    if (!body.orbit) continue;
    const Entry entry = all[body.name]["orbit"];
    if (!body.around.empty() && bodies[primaries[n]].name != body.around)
      entry["around"].fail("names no body");
    if (primaries[n] == n) entry.fail("needs another body to go around");
    if (body.carries_grid) entry.fail("a body that carries the grid stays at the origin");
    size_t last = n;
    for (size_t link = 0; bodies[last].orbit && link < bodies.size(); ++link)
      last = primaries[last];
    if (bodies[last].orbit)
      entry.fail("leads in a circle; one of the bodies needs a position instead");
    body.around = bodies[primaries[n]].name;
  }
}

/// Whether a body is on a closed orbit around the z axis through a heavier one.
bool circles(const Settings& settings, const Periods& periods, const Body& primary,
             const Body& body) {
  if (primary.mass <= body.mass) return false;
  const Triple orbit = elements_of(settings.physics, periods, primary, body, settings.time.start);
  return orbit[1] < 1 - kRoundOff && std::abs(std::cos(orbit[2])) > kRoundOff;
}

/// Needs all bodies, and their space.
void read_migration(const Entry& root, const Settings& settings, BodySettings& bodies) {
  const std::vector<size_t> primaries = primaries_of(bodies.first);
  const bool has_axis = bodies.space[0].period == 0 && bodies.space[1].period == 0;
  for (size_t n = 0; n < primaries.size(); ++n) {
    Body& body = bodies.first[n];
    const Entry entry = root["bodies"][body.name];
    const bool bound = circles(settings, bodies.periods, bodies.first[primaries[n]], body);
    const Triple carried = cross({0, 0, settings.physics.frame_omega}, body.position);
    body.orbits_origin = has_axis && !bound && !body.orbit && root["physics"]["gravity"].given() &&
                         cross(body.position, body.velocity + carried)[2] != 0;
    if (!body.moves || body.carries_grid) continue;
    body.migrates = entry["migrates"].flag();
    if (settings.physics.self_gravity || !has_axis) continue;
    body.feels_mean =
        entry["feels_mean_disc"].otherwise(bound || body.orbits_origin ? "false" : "true").flag();
  }
}

void check_grid(const Entry& entry, const Settings& settings) {
  const GridSettings& grid = settings.grid;
  if (settings.physics.frozen_fluid) entry.fail("a frozen fluid can neither fall nor be accreted");
  if (grid.geometry == Geometry::cartesian ? grid.dimensions() < 2 : !grid.axes[0].present())
    entry.fail("a point mass needs two Cartesian axes, or a curved grid with its radius");
  if (grid.geometry != Geometry::cartesian &&
      std::ranges::any_of(grid.axes.at(grid.azimuth()).sides,
                          std::bind_front(mirrors_phi, std::cref(settings.physics))))
    entry.fail("an end of phi cannot mirror a body; make phi periodic");
}

void check_place(const Entry& entry, const Body& body, const BodySettings& bodies) {
  const auto key = [&](const char* name) { return entry[entry["orbit"].given() ? "orbit" : name]; };
  for (size_t a = 0; a < 3; ++a) {
    const SpaceAxis& axis = bodies.space.at(a);
    const char* name = kAxisNames.at(a);
    const double x = body.position.at(a);
    if (axis.pinned && x != 0)
      key("position").fail(fmt::format("the symmetry of this grid needs {} = 0", name));
    if ((axis.pinned || std::ranges::count(axis.mirrors, x) > 0) && body.velocity.at(a) != 0) {
      key("velocity")
          .fail(fmt::format("the symmetry of this grid lets this body have none along {}", name));
    }
    if (body.carries_grid && !axis.mirrors.empty() && std::ranges::count(axis.mirrors, x) == 0) {
      entry["carries_grid"].fail(
          fmt::format("would carry the mirror at {} = {} along; the body has to lie in it", name,
                      axis.mirrors[0]));
    }
    for (const double plane : axis.mirrors) {
      if (plane == axis.low ? x >= plane : x <= plane) continue;
      key("position")
          .fail(fmt::format(
              "lies behind the mirror at {} = {}; give the body on the grid's side, and "
              "its image will pull too",
              name, plane));
    }
  }
}

/// Bodies feel the external gravity between the cells, and beyond the grid.
void check_forces(const Entry& entry, const PhysicsSettings& physics) {
  const VectorFormula pull = physics.acceleration.value_or(VectorFormula{});
  const Formula all = physics.potential.value_or(0) + pull[0] + pull[1] + pull[2];
  if (all.uses(~(kTime | vector_set(Symbol::x1))) || all.sees_bodies())
    entry.fail("a body that moves needs physics.gravity as a formula of place and time alone");
}

void check_body(const Entry& entry, const Body& body, const BodySettings& bodies,
                Settings& settings) {
  check_place(entry, body, bodies);
  const GridSettings& grid = settings.grid;
  if (body.moves) check_forces(entry, settings.physics);
  if (body.moves && settings.physics.shearing_box && !grid.axes[1].present())
    entry.fail(
        "in a shearing box without the axis x2, a body cannot follow its orbit; it can only be "
        "held, with moves: false");
  if (settings.physics.self_gravity && !settings.physics.thin_disc && is_sheet(grid) &&
      (body.moves || body.accretion_radius > 0)) {
    entry.fail(
        "on this grid a body sees a thin sheet of gas, and self-gravity sees infinite rods; give "
        "physics.self_gravity a softening, or hold the body, with moves: false and no "
        "accretion_radius");
  }
  if (body.carries_grid && settings.physics.shearing_box)
    entry["carries_grid"].fail("a shearing box has a frame of its own");
  for (const Body& other : bodies.first) {
    if (&other == &body) break;
    if (other.position == body.position && (other.moves || body.moves))
      entry["position"].fail(fmt::format("is also that of bodies.{}", other.name));
  }
  if (grid.geometry != Geometry::cartesian && body.position == Triple{} &&
      body.accretion_radius > 0 && !body.fills_hole &&
      body.accretion_radius < grid.axes[0].faces[0] * (1 - kRoundOff)) {
    settings.warnings.push_back(
        fmt::format("{}: does not reach the grid's inner radius, {}, so nothing is accreted",
                    entry["accretion_radius"].origin(), grid.axes[0].faces[0]));
  }
}

SinkSettings read_sinks(const Entry& entry, const BodySettings& bodies, Settings& settings) {
  if (!settings.physics.self_gravity) entry.fail("needs physics.self_gravity");
  if (is_sheet(settings.grid)) entry.fail("needs a grid that stands for three dimensions");
  check_forces(entry, settings.physics);
  if (bodies.wedges != 1)
    settings.warnings.push_back(entry.origin() + ": in a wedge, sinks form on the axis only");
  return {entry["density"].number(), entry["accretion_radius"].optional_number()};
}

Formula steady_potential(const Settings& settings, const std::vector<Body>& bodies) {
  const auto coordinates = coordinate_formulas(settings.grid.geometry);
  Formula potential;
  for (const Body& body : bodies) {
    if (!body.in_equilibrium) continue;
    Formula squared = body.softening * body.softening;
    for (size_t a = 0; a < 3; ++a) {
      const Formula offset = coordinates.at(kAxisNames.at(a)) - body.position.at(a);
      squared = squared + offset * offset;
    }
    potential = potential - settings.physics.G * body.mass / call("sqrt", {squared});
  }
  return potential;
}

}  // namespace

void declare_bodies(Option& root) {
  using namespace keys;
  const Options orbit{
      number("a", "The semi-major axis").above(0),
      number("e", "The eccentricity").at_least(0).below(1).defaults_to("0"),
      number("i", "The inclination to the plane z = 0").defaults_to("0"),
      number("node", "The longitude of the ascending node, from the x axis").defaults_to("0"),
      number("periapsis", "The angle from that node to the periapsis").defaults_to("0"),
      number("anomaly", "The angle from the periapsis to the body").defaults_to("0"),
      text("around", "The body in its focus").defaults_by("the heaviest other one")};
  const Options body{
      number("mass", "Its mass; in a mirror, that of both halves").above(0),
      number("position", "Its x, y and z, on any grid")
          .times(Count::three)
          .defaults_by("the origin")
          .only("without an orbit"),
      number("velocity", "Its velocity along x, y and z")
          .times(Count::three)
          .defaults_by("rest")
          .only("without an orbit"),
      section("orbit", "The ellipse on which it starts; angles are in radians").with(orbit),
      number("ramp", "The two times between which its mass grows from nothing")
          .times(Count::two)
          .defaults_by("its whole mass from the start"),
      number("softening",
             "The length of its Plummer potential; with 0, its pull is smoothed within two cells "
             "or its accretion radius, and is exact beyond")
          .at_least(0)
          .defaults_to("0"),
      boolean("moves", "Whether it feels forces; otherwise it is held in its place")
          .defaults_to("true"),
      boolean("migrates",
              "Whether it feels the gas; otherwise only the other bodies change its orbit")
          .defaults_to("true")
          .only("if it moves on the grid"),
      boolean("feels_mean_disc",
              "Whether it feels the gas's mean around the z axis, which the gas does not")
          .defaults_by("false if it orbits that axis")
          .only("if it moves on the grid, without self_gravity and without a period in x or y"),
      number("accretion_radius", "It takes up the gas within this distance")
          .at_least(0)
          .defaults_to("0"),
      boolean("carries_grid", "The origin goes along with it, and all else feels the indirect term")
          .defaults_to("false"),
      boolean("in_equilibrium", "Whether its pull is part of the equilibrium's balance")
          .defaults_by("true if it starts at the origin")
          .only("with an equilibrium")};
  root.add("",
           section("bodies", "Stars, planets and sinks; their paths go to bodies.csv")
               .with({section("*", "A body of that name").with(body)}),
           "tracers");
  root.add("initial", boolean("bodies", "Whether the run goes on with the file's bodies and sinks")
                          .defaults_to("true")
                          .only("with a file"));
  root.add("physics",
           section("sinks", "Bodies that form where gas collapses beyond the finest level")
               .only("with self_gravity")
               .with({number("density", "A sink forms above this density, and leaves no gas denser")
                          .above(0),
                      number("accretion_radius", "That of every sink that has formed")
                          .above(0)
                          .defaults_by("2.5 widths of the cell in which it lies")}));
}

/// Lets formulas use names such as planet_x, which `read_bodies` later gives their values.
void name_bodies(const Entry& root, Vocabulary& vocabulary, Settings& settings) {
  const auto ephemeris =
      std::make_shared<Ephemeris>(root["grid"]["geometry"].choice<Geometry>(),
                                  root["bodies"].keys(), root["physics"]["sinks"].given());
  vocabulary.find = std::bind_front(&Ephemeris::symbol, ephemeris);
  settings.of_terms.set(kBodiesName, BodyInput{ephemeris});
}

void read_bodies(const Entry& root, Settings& settings) {
  auto ephemeris = settings.of_terms.get<BodyInput>(kBodiesName).ephemeris;
  if (!settings.initial_file.empty())
    settings.of_terms.set(kBodiesName, BodyInput{ephemeris, root["initial"]["bodies"].flag()});
  const Entry sinks = root["physics"]["sinks"];
  const std::vector<std::string> names = root["bodies"].keys();
  const Entry entry = names.empty() ? sinks : root["bodies"];
  if (!names.empty() || sinks.given()) {
    check_grid(entry, settings);
  } else if (!swallows(settings)) {
    return;
  }
  BodySettings bodies;
  for (const std::string& name : names)
    bodies.first.push_back(read_body(entry[name], name, settings));
  check_orbits(entry, bodies.first);
  put_on_orbits(settings.physics, settings.time.start, bodies.first);
  describe_space(settings, bodies);
  read_migration(root, settings, bodies);
  if (swallows(settings)) fill_hole(settings, bodies);
  for (size_t n = 0; n < names.size(); ++n)
    check_body(entry[names[n]], bodies.first[n], bodies, settings);
  if (sinks.given()) bodies.sinks = read_sinks(sinks, bodies, settings);
  std::vector<std::string>& phrases = settings.description.physics;
  if (const size_t count = bodies.first.size(); count > 0)
    phrases.push_back(fmt::format("{} {}", count, count == 1 ? "body" : "bodies"));
  if (bodies.sinks) phrases.emplace_back("sinks");
  bodies.steady_potential = steady_potential(settings, bodies.first);
  ephemeris->set(bodies.first, bodies.periods, settings.time.start);
  bodies.ephemeris = std::move(ephemeris);
  settings.physics.bodies = std::make_shared<const BodySettings>(std::move(bodies));
}

}  // namespace mhd
