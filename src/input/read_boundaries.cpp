#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "config/read_solution.hpp"
#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "input/read_grid.hpp"
#include "input/readers.hpp"

namespace mhd {
namespace {

using std::numbers::pi;

/// Each component of the field has faces of its own, on which the others are not known.
Solution read_layer(const Entry& entry, const Settings& settings) {
  Solution layer = read_values(entry, settings);
  for (int a = 0; layer.field && a < 3; ++a) {
    Formula& given = layer.field->B.at(a);
    if (!given.uses(kField)) continue;
    if (given.uses(kField & ~set_of(component(Symbol::B1, a)))) {
      entry["B"].fail(fmt::format(
          "a component may use only itself, along the grid's axes; so that along x{0} only B{0}",
          a + 1));
    }
    layer.field_from_inside.at(a) = std::exchange(given, 0);
  }
  return layer;
}

/// The edges at the two ends of a periodic axis are the same ones, and need the same value.
VectorFormula on_periodic_edges(VectorFormula field, const GridSettings& grid) {
  for (int d = 0; d < 3; ++d) {
    const AxisSettings& axis = grid.axes.at(d);
    if (!axis.present() || !axis.periodic()) continue;
    const Symbol symbol = component(Symbol::x1, d);
    const Formula at_end =
        call(">", {Formula(symbol), axis.faces.back() - 1e-10 * axis.widths.back()});
    for (Formula& one : field)
      one = one.with(symbol, call("if", {at_end, axis.faces.front(), Formula(symbol)}));
  }
  return field;
}

void read_electric(const Entry& entry, Geometry geometry, SideSettings& side) {
  if (entry["E"].given()) side.electric = read_vector(entry, "E", geometry);
  for (int a = 0; a < 3; ++a) {
    const Entry one = entry[fmt::format("E{}", a + 1)];
    if (!one.given()) continue;
    if (entry["E"].given()) one.fail("stands beside E; give either the vector or its components");
    if (entry["basis"].given() && entry["basis"].choice<Basis>() != Basis::grid)
      one.fail("lies along an axis of the grid, so it cannot stand beside a Cartesian basis");
    if (!side.electric) side.electric_axes = {};
    side.electric = side.electric.value_or(VectorFormula{});
    side.electric->at(a) = one.formula();
    side.electric_axes.at(a) = true;
  }
}

/// The gas carries field across an end, unless it is frozen or held by a wall.
void hand_out_electric(const Settings& settings, SideSettings& side) {
  const PhysicsSettings& physics = settings.physics;
  const bool wall = side.base == BoundaryType::reflective && !side.sets_velocity();
  side.flow_supplies_electric =
      !physics.frozen_fluid && !(wall && (physics.ohmic || physics.ambipolar));
  side.electric = on_periodic_edges(*side.electric, settings.grid);
}

SideSettings read_side(const Entry& entry, const SetupValues& setup, const Settings& settings) {
  const Entry base = entry.is_map() ? entry["base"] : entry;
  SideSettings side{base.choice<BoundaryType>(), {}, {}};
  side.name = std::string(name_of(side.base)) + (entry.is_map() ? " with formulas" : "");
  if (side.base == BoundaryType::fixed) {
    if (!settings.initial.rho)
      base.fail("'fixed' needs an initial state in formulas; give this boundary a map of values");
    side.layers.push_back(settings.initial);
    side.layers[0].frozen_time = settings.time.start;
  } else if (side.base == BoundaryType::exact) {
    if (!settings.exact) base.fail("an exact boundary needs an 'exact' block");
    side.layers.push_back(*settings.exact);
  } else if (side.base == BoundaryType::setup) {
    if (setup.boundary.empty() && !setup.electric)
      base.fail("needs a C++ set-up that gives boundary values");
    side = {BoundaryType::copy, setup.boundary, side.name, {}, setup.electric};
  }
  side.diode = side.base == BoundaryType::diode;
  side.open = side.diode || side.base == BoundaryType::outflow;
  if (side.open || !side.layers.empty()) side.base = BoundaryType::copy;
  if (entry.is_map()) {
    if (side.base == BoundaryType::periodic || side.base == BoundaryType::shear_periodic ||
        side.base == BoundaryType::axis) {
      base.fail("a periodic boundary or an axis takes no formulas");
    }
    side.layers.push_back(read_layer(entry, settings));
    read_electric(entry, settings.grid.geometry, side);
  }
  return side;
}

/// Holds a side to what its place in a curved grid allows.
void check_place(const Entry& entry, Geometry geometry, int axis, double x, SideSettings& side) {
  const bool singular =
      (is_radius(geometry, axis) && x == 0) || (is_theta(geometry, axis) && (x == 0 || x == pi));
  if (singular) {
    const bool wall = side.base == BoundaryType::axis || side.base == BoundaryType::reflective;
    if (!wall || !side.layers.empty()) {
      entry.fail(fmt::format("the boundary at {} lies on the axis, so it must be 'axis'", x));
    }
    // The centre of a sphere is a wall without area; a line of zero radius is an axis.
    const bool centre = geometry == Geometry::spherical && axis == 0;
    side.base = centre ? BoundaryType::reflective : BoundaryType::axis;
  } else if (side.base == BoundaryType::axis) {
    entry.fail(
        fmt::format("'axis' is for R = 0 and for theta = 0 or pi, but this boundary is at {}", x));
  }
  const bool bent = is_radius(geometry, axis) || is_theta(geometry, axis);
  if (side.base == BoundaryType::periodic && bent) {
    entry.fail("a radius or theta cannot be periodic");
  }
  if (side.base == BoundaryType::equator && bent && !(is_theta(geometry, axis) && x == pi / 2)) {
    entry.fail("'equator' needs a plane of symmetry, such as theta = pi/2 or z = 0");
  }
}

void check_shear(const Entry& grid, int axis, const Settings& settings) {
  const Entry boundary = axis_entry(grid, axis)["boundary"];
  const AxisSettings& line = settings.grid.axes.at(axis);
  const auto& box = settings.physics.shearing_box;
  if (line.sheared() != (line.sides[1].base == BoundaryType::shear_periodic))
    boundary.fail("an axis is shear_periodic at both ends or at neither");
  if (line.sheared() && (axis != 0 || !box))
    boundary.fail("'shear_periodic' is for x1, with physics.shearing_box");
  if (axis == 0 && line.periodic() && box && box->shear() != 0)
    boundary.fail("the orbits at the two ends differ in speed; choose 'shear_periodic'");
  if (line.sheared() && line.cells() < settings.scheme.ghosts())
    boundary.fail(
        fmt::format("'shear_periodic' needs at least {} cells", settings.scheme.ghosts()));
  if (axis == 1 && settings.grid.axes[0].sheared() && !(line.periodic() && line.uniform))
    boundary.fail("beside a shear_periodic x1, x2 must be periodic and have equal cells");
}

}  // namespace

void read_boundaries(const Entry& grid, const SetupValues& setup, Settings& settings) {
  for (int axis = 0; axis < 3; ++axis) {
    AxisSettings& line = settings.grid.axes.at(axis);
    if (!line.present()) continue;
    const Entry boundary = axis_entry(grid, axis)["boundary"];
    const std::vector<Entry> ends = boundary.items();
    for (int side = 0; side < 2; ++side) {
      line.sides.at(side) = read_side(ends[side], setup, settings);
      if (const Entry normal = ends[side][fmt::format("E{}", axis + 1)];
          ends[side].is_map() && normal.given())
        normal.fail("points across this boundary; only the two components along it can be given");
      check_place(ends[side], settings.grid.geometry, axis,
                  side == 0 ? line.faces.front() : line.faces.back(), line.sides.at(side));
    }
    if (line.periodic() != (line.sides[1].base == BoundaryType::periodic)) {
      boundary.fail("an axis is periodic at both ends or at neither");
    }
    check_shear(grid, axis, settings);
  }
  for (AxisSettings& line : settings.grid.axes) {
    for (SideSettings& side : line.sides) {
      if (side.electric) hand_out_electric(settings, side);
    }
  }
}

void check_electric_boundaries(const Entry& scheme, const Settings& settings) {
  if (!settings.grid.prescribes_electric()) return;
  const PhysicsSettings& physics = settings.physics;
  if (!settings.scheme.staggered())
    scheme["divergence"].fail("a boundary's electric field needs ct");
  if (settings.scheme.orbital_advection)
    scheme["orbital_advection"].fail("would add to a boundary's electric field; set it to false");
  if (physics.frozen_fluid && !physics.ohmic && !physics.ambipolar && !physics.hall)
    scheme.fail("in a frozen fluid, a boundary's electric field needs a term that moves the field");
}

}  // namespace mhd
