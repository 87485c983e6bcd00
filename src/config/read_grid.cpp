#include "config/read_grid.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "config/read_solution.hpp"
#include "settings/spacing.hpp"

namespace mhd {
namespace {

using std::numbers::pi;
constexpr double kMaxAxisCells = 1e7;

Entry axis_entry(const Entry& grid, int axis) {
  return grid[std::string(name_of(static_cast<Axis>(axis)))];
}

bool is_radius(Geometry geometry, int axis) { return geometry != Geometry::cartesian && axis == 0; }
bool is_theta(Geometry geometry, int axis) { return geometry == Geometry::spherical && axis == 1; }
bool is_phi(Geometry geometry, int axis) {
  return axis == (geometry == Geometry::spherical ? 2 : 1) && geometry != Geometry::cartesian;
}

/// An angle typed as 3.141593 is pi.
double snap_angle(double angle) {
  for (const double exact : {pi / 2, pi, 2 * pi}) {
    if (std::abs(std::abs(angle) - exact) < 1e-6) return std::copysign(exact, angle);
  }
  return angle;
}

Patch read_patch(const Entry& entry, Geometry geometry, int axis) {
  const auto ends = entry["range"].items();
  Patch patch{ends[0].number(), ends[1].number(), static_cast<int>(entry["cells"].number()),
              entry["spacing"].choice<Spacing>()};
  if (is_theta(geometry, axis) || is_phi(geometry, axis)) {
    patch.low = snap_angle(patch.low);
    patch.high = snap_angle(patch.high);
  }
  if (!(patch.low < patch.high) || !std::isfinite(patch.high - patch.low)) {
    entry["range"].fail("the lower end must be below the upper end");
  }
  if (patch.spacing == Spacing::log && (patch.low > 0) == (patch.high < 0)) {
    entry["spacing"].fail("a log range cannot reach or cross zero");
  }
  if (is_radius(geometry, axis) && patch.low < 0) entry["range"].fail("a radius is not negative");
  if (is_theta(geometry, axis) && (patch.low < 0 || patch.high > pi)) {
    entry["range"].fail("theta lies between 0 and pi");
  }
  return patch;
}

AxisSettings read_axis(const Entry& entry, Geometry geometry, int axis) {
  const std::vector<Entry> entries =
      entry["patches"].given() ? entry["patches"].items() : std::vector<Entry>{entry};
  if (entries.empty()) entry["patches"].fail("needs at least one patch");
  std::vector<Patch> patches;
  double cells = 0;
  for (const Entry& one : entries) {
    Patch patch = read_patch(one, geometry, axis);
    if (!patches.empty()) {
      const double joint = patches.back().high;
      if (std::abs(patch.low - joint) > 1e-12 * (patch.high - patch.low)) {
        one["range"].fail(fmt::format("must start where the patch before it ends, at {}", joint));
      }
      patch.low = joint;
    }
    if (patch.spacing == Spacing::stretched &&
        (entries.size() == 1 || (!patches.empty() && patches.back().spacing == patch.spacing))) {
      one["spacing"].fail("a stretched patch needs uniform or log patches as its neighbours");
    }
    cells += patch.cells;
    if (cells > kMaxAxisCells) one["cells"].fail("more than 1e7 cells on one axis");
    patches.push_back(patch);
  }
  AxisSettings settings = lay_out_axis(patches);
  for (int i = 0; i < settings.cells(); ++i) {
    if (!(settings.widths[i] > 1e-13 * std::abs(settings.faces[i]))) {
      entry.fail("its cells are too narrow for double precision");
    }
  }
  if (is_phi(geometry, axis) && patches.back().high - patches[0].low > 2 * pi * (1 + 1e-12)) {
    entry.fail("phi spans more than 2*pi");
  }
  return settings;
}

SideSettings read_side(const Entry& entry, const std::optional<Solution>& from_setup,
                       const Settings& settings) {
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
    if (!from_setup) base.fail("needs a C++ set-up that gives boundary values");
    side.layers.push_back(*from_setup);
  }
  if (!side.layers.empty()) side.base = BoundaryType::outflow;
  if (entry.is_map()) {
    if (side.base == BoundaryType::periodic || side.base == BoundaryType::shear_periodic ||
        side.base == BoundaryType::axis) {
      base.fail("a periodic boundary or an axis takes no formulas");
    }
    side.layers.push_back(read_values(entry, settings));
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
      entry.fail(fmt::format("the end at {} lies on the axis, so its boundary must be 'axis'", x));
    }
    // The centre of a sphere is a wall without area; a line of zero radius is an axis.
    const bool centre = geometry == Geometry::spherical && axis == 0;
    side.base = centre ? BoundaryType::reflective : BoundaryType::axis;
  } else if (side.base == BoundaryType::axis) {
    entry.fail(
        fmt::format("'axis' is for R = 0 and for theta = 0 or pi, but this end is at {}", x));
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

GridSettings read_axes(const Entry& grid) {
  GridSettings settings;
  settings.geometry = grid["geometry"].choice<Geometry>();
  settings.origin = grid.origin();
  if (grid["blocks"].given()) settings.blocks = static_cast<int>(grid["blocks"].number());
  for (int axis = 0; axis < 3; ++axis) {
    const Entry entry = axis_entry(grid, axis);
    if (entry.given()) settings.axes.at(axis) = read_axis(entry, settings.geometry, axis);
  }
  if (settings.dimensions() == 0) grid.fail("needs at least one of the axes x1, x2 and x3");
  if (settings.geometry != Geometry::cartesian && !settings.axes[0].present()) {
    grid["x1"].fail("missing; a curved grid needs its radius");
  }
  return settings;
}

void read_boundaries(const Entry& grid, const std::optional<Solution>& from_setup,
                     Settings& settings) {
  for (int axis = 0; axis < 3; ++axis) {
    AxisSettings& line = settings.grid.axes.at(axis);
    if (!line.present()) continue;
    const Entry boundary = axis_entry(grid, axis)["boundary"];
    const std::vector<Entry> ends = boundary.items();
    for (int side = 0; side < 2; ++side) {
      line.sides.at(side) = read_side(ends[side], from_setup, settings);
      check_place(ends[side], settings.grid.geometry, axis,
                  side == 0 ? line.faces.front() : line.faces.back(), line.sides.at(side));
    }
    if (line.periodic() != (line.sides[1].base == BoundaryType::periodic)) {
      boundary.fail("an axis is periodic at both ends or at neither");
    }
    check_shear(grid, axis, settings);
  }
}

}  // namespace mhd
