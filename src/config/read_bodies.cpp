#include "config/read_bodies.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "config/declare.hpp"
#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "settings/bodies.hpp"

namespace mhd {
namespace {

constexpr std::array kAxisNames{"x", "y", "z"};
/// As a share of an axis.
constexpr double kRoundOff = 1e-12;
/// The table of periodic images serves boxes up to this many times as long as they are wide.
constexpr double kLongestBox = 16;

Triple read_triple(const Entry& entry) {
  if (!entry.given()) return {};
  const std::vector<Entry> items = entry.items();
  return {items[0].number(), items[1].number(), items[2].number()};
}

Body read_body(const Entry& entry, const std::string& name, Settings& settings) {
  if (name.empty()) entry.fail("a body needs a name");
  Body body{.name = name,
            .mass = entry["mass"].number(),
            .position = read_triple(entry["position"]),
            .velocity = read_triple(entry["velocity"]),
            .softening = entry["softening"].number(),
            .accretion_radius = entry["accretion_radius"].number(),
            .moves = entry["moves"].flag(),
            .carries_grid = entry["carries_grid"].flag()};
  const bool central = body.position == Triple{};
  if (settings.equilibrium)
    body.in_equilibrium = entry["in_equilibrium"].otherwise(central ? "true" : "false").flag();
  if (body.carries_grid && !(body.moves && central && body.velocity == Triple{}))
    entry["carries_grid"].fail("needs a body that moves, and that starts at rest at the origin");
  if (!body.moves && std::exchange(body.velocity, {}) != Triple{})
    settings.warnings.push_back(entry["velocity"].origin() + ": is ignored, since moves is false");
  return body;
}

/// A wall mirrors the bodies if it mirrors the gas's gravity, or if one of them lies in it.
SpaceAxis straight_axis(const AxisSettings& axis, int a, const PhysicsSettings& physics,
                        std::vector<Body>& bodies) {
  if (!axis.present()) return {.pinned = true};
  SpaceAxis found{.low = axis.faces.front(), .high = axis.faces.back()};
  const double length = found.high - found.low;
  for (const size_t side : {0, 1}) {
    const BoundaryType type = axis.sides.at(side).base;
    if (type != BoundaryType::equator && type != BoundaryType::reflective) continue;
    const double plane = side == 0 ? found.low : found.high;
    bool mirrors = type == BoundaryType::equator || physics.self_gravity;
    for (Body& body : bodies) {
      if (std::abs(body.position.at(a) - plane) > kRoundOff * length) continue;
      body.position.at(a) = plane;
      mirrors = true;
    }
    if (mirrors) found.mirrors.push_back(plane);
  }
  if (axis.periodic()) found.period = length;
  if (found.mirrors.size() == 2) found.period = 2 * length;
  return found;
}

void describe_space(const Settings& settings, BodySettings& bodies) {
  using std::numbers::pi;
  const GridSettings& grid = settings.grid;
  for (int a = 0; a < 3; ++a) {
    if (grid.geometry == Geometry::cartesian || (grid.geometry == Geometry::cylindrical && a == 2))
      bodies.space.at(a) = straight_axis(grid.axes.at(a), a, settings.physics, bodies.first);
  }
  if (grid.geometry == Geometry::cartesian) return;
  const AxisSettings& ring = grid.axes.at(grid.azimuth());
  if (ring.present() && ring.periodic()) {
    const double wedges = 2 * pi / (ring.faces.back() - ring.faces.front());
    if (std::abs(wedges - 1) > 1e-6) bodies.wedges = wedges;
  }
  bodies.space[0].pinned = bodies.space[1].pinned = !ring.present() || bodies.wedges != 1;
  if (grid.geometry != Geometry::spherical) return;
  // Of theta, only an end at the equator is a plane, and that is z = 0.
  const AxisSettings& theta = grid.axes[1];
  AxisSettings height;
  if (theta.present()) {
    const bool north = theta.faces.back() == pi / 2;
    const bool south = theta.faces.front() == pi / 2;
    const double radius = grid.axes[0].faces.back();
    height.faces = {north ? 0 : -radius, south ? 0 : radius};
    height.widths = {height.faces[1] - height.faces[0]};
    height.sides[0].base = north ? theta.sides[1].base : BoundaryType::copy;
    height.sides[1].base = south ? theta.sides[0].base : BoundaryType::copy;
  }
  bodies.space[2] = straight_axis(height, 2, settings.physics, bodies.first);
}

void check_place(const Entry& entry, const Body& body, const BodySettings& bodies) {
  for (size_t a = 0; a < 3; ++a) {
    const SpaceAxis& axis = bodies.space.at(a);
    const char* name = kAxisNames.at(a);
    const double x = body.position.at(a);
    if (axis.pinned && x != 0)
      entry["position"].fail(fmt::format("the symmetry of this grid needs {} = 0", name));
    if ((axis.pinned || std::ranges::count(axis.mirrors, x) > 0) && body.velocity.at(a) != 0) {
      entry["velocity"].fail(
          fmt::format("the symmetry of this grid lets this body have none along {}", name));
    }
    if (body.carries_grid && !axis.mirrors.empty() && std::ranges::count(axis.mirrors, x) == 0) {
      entry["carries_grid"].fail(
          fmt::format("would carry the mirror at {} = {} along; the body has to lie in it", name,
                      axis.mirrors[0]));
    }
    for (const double plane : axis.mirrors) {
      if (plane == axis.low ? x >= plane : x <= plane) continue;
      entry["position"].fail(
          fmt::format("lies behind the mirror at {} = {}; give the body on the grid's side, and "
                      "its image will pull too",
                      name, plane));
    }
  }
}

/// Bodies feel the external gravity between the cells, and beyond the grid.
void check_forces(const Entry& entry, const PhysicsSettings& physics) {
  const SymbolSet used = physics.potential.value_or(0).symbols() |
                         symbols_of(physics.acceleration.value_or(VectorFormula{}));
  if ((used & ~(kTime | vector_set(Symbol::x1))) != 0)
    entry.fail("a body that moves needs physics.gravity as a formula of place and time alone");
}

void check_body(const Entry& entry, const Body& body, const BodySettings& bodies,
                Settings& settings) {
  check_place(entry, body, bodies);
  const GridSettings& grid = settings.grid;
  if (body.moves) check_forces(entry, settings.physics);
  if (settings.physics.self_gravity && is_sheet(grid) &&
      (body.moves || body.accretion_radius > 0)) {
    entry.fail(
        "on this grid a body sees a thin sheet of gas, and self-gravity sees infinite rods; it can "
        "only be held, with moves: false and no accretion_radius");
  }
  if (body.carries_grid && settings.physics.shearing_box)
    entry["carries_grid"].fail("a shearing box has a frame of its own");
  for (const Body& other : bodies.first) {
    if (&other == &body) break;
    if (other.position == body.position && (other.moves || body.moves))
      entry["position"].fail(fmt::format("is also that of bodies.{}", other.name));
  }
  if (grid.geometry != Geometry::cartesian && body.position == Triple{} &&
      body.accretion_radius > 0 &&
      body.accretion_radius < grid.axes[0].faces[0] * (1 - kRoundOff)) {
    settings.warnings.push_back(
        fmt::format("{}: does not reach the grid's inner radius, {}, so nothing is accreted",
                    entry["accretion_radius"].origin(), grid.axes[0].faces[0]));
  }
}

SinkSettings read_sinks(const Entry& entry, const BodySettings& bodies, Settings& settings) {
  if (!settings.physics.self_gravity) entry.fail("needs physics.self_gravity");
  if (is_sheet(settings.grid) || settings.physics.shearing_box)
    entry.fail("needs a grid that stands for three dimensions, and that is no shearing box");
  check_forces(entry, settings.physics);
  if (bodies.wedges != 1)
    settings.warnings.push_back(entry.origin() + ": in a wedge, sinks form on the axis only");
  if (!settings.initial_file.empty()) {
    settings.warnings.push_back(entry.origin() +
                                ": a snapshot holds no sinks; to go on with those of an earlier "
                                "run, restart from its checkpoint, or list them under bodies");
  }
  return {entry["density"].number(), entry["accretion_radius"].optional_number()};
}

/// The gas's own gravity has all periodic images, so that of the bodies should have them too.
void choose_images(const Entry& entry, BodySettings& bodies, Settings& settings) {
  const auto repeats = [](const SpaceAxis& axis) { return axis.period > 0; };
  const auto [shortest, longest] = std::ranges::minmax(bodies.space, {}, &SpaceAxis::period);
  bodies.all_images = settings.physics.self_gravity && repeats(shortest) &&
                      longest.period <= kLongestBox * shortest.period;
  if (!bodies.all_images && std::ranges::any_of(bodies.space, repeats)) {
    settings.warnings.push_back(entry.origin() +
                                ": only the nearest periodic image of a body pulls, which is right "
                                "only at distances well below half of the period");
  }
  if (settings.grid.axes[0].sheared()) {
    settings.warnings.push_back(
        entry.origin() + ": bodies have no images beyond shear_periodic ends, and leave by them");
  }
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

Option body_keys() {
  using namespace keys;
  const Options body{
      number("mass", "Its mass; in a mirror, that of both halves").above(0),
      number("position", "Its x, y and z, on any grid")
          .times(Count::three)
          .defaults_by("the origin"),
      number("velocity", "Its velocity along x, y and z").times(Count::three).defaults_by("rest"),
      number("softening",
             "The length of its Plummer potential; with 0, its pull is smoothed within two cells "
             "or its accretion radius, and is exact beyond")
          .at_least(0)
          .defaults_to("0"),
      boolean("moves", "Whether it feels forces; otherwise it is held in its place")
          .defaults_to("true"),
      number("accretion_radius", "It takes up the gas within this distance")
          .at_least(0)
          .defaults_to("0"),
      boolean("carries_grid", "The origin goes along with it, and all else feels the indirect term")
          .defaults_to("false"),
      boolean("in_equilibrium", "Whether its pull is part of the equilibrium's balance")
          .defaults_by("true if it starts at the origin")
          .only("with an equilibrium")};
  return section("bodies", "Stars, planets and sinks; their paths go to bodies.csv")
      .with({section("*", "A body of that name").with(body)});
}

Option sink_keys() {
  using namespace keys;
  return section("sinks", "Bodies that form where gas collapses beyond the finest level")
      .only("with self_gravity")
      .with({number("density", "A sink forms above this density, and takes up the excess").above(0),
             number("accretion_radius", "That of a new sink")
                 .above(0)
                 .defaults_by("2.5 widths of the cell in which it forms")});
}

void read_bodies(const Entry& root, Settings& settings) {
  const Entry sinks = root["physics"]["sinks"];
  const std::vector<std::string> names = root["bodies"].keys();
  if (names.empty() && !sinks.given()) return;
  const Entry entry = names.empty() ? sinks : root["bodies"];
  const GridSettings& grid = settings.grid;
  if (settings.physics.frozen_fluid) entry.fail("a frozen fluid can neither fall nor be accreted");
  if (grid.geometry == Geometry::cartesian ? grid.dimensions() < 2 : !grid.axes[0].present())
    entry.fail("a point mass needs two Cartesian axes, or a curved grid with its radius");
  const auto mirrors_phi = [&](const SideSettings& side) {
    return side.base == BoundaryType::equator ||
           (side.base == BoundaryType::reflective && settings.physics.self_gravity);
  };
  if (grid.geometry != Geometry::cartesian &&
      std::ranges::any_of(grid.axes.at(grid.azimuth()).sides, mirrors_phi))
    entry.fail("an end of phi cannot mirror a body; make phi periodic");

  BodySettings bodies;
  for (const std::string& name : names)
    bodies.first.push_back(read_body(entry[name], name, settings));
  describe_space(settings, bodies);
  for (const Body& body : bodies.first) check_body(entry[body.name], body, bodies, settings);
  if (sinks.given()) bodies.sinks = read_sinks(sinks, bodies, settings);
  choose_images(entry, bodies, settings);
  bodies.steady_potential = steady_potential(settings, bodies.first);
  settings.physics.bodies = std::make_shared<const BodySettings>(std::move(bodies));
}

}  // namespace mhd
