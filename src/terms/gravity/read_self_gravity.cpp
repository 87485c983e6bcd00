#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "formula/functions.hpp"
#include "grid/vacuum.hpp"
#include "terms/gravity/gravity_term.hpp"

namespace mhd {
namespace {

/// In widths of the last cell. The face toward a narrower hole is a bottleneck, at which multigrid
/// does not converge.
constexpr double kLeastRoom = 0.5;

void check_room(const Entry& entry, const GridSettings& grid, int axis, int side) {
  const std::vector<double>& widths = grid.axes.at(axis).widths;
  const double cells = room_beyond(grid, axis, side) / (side == 0 ? widths.front() : widths.back());
  if (!(cells > 0))
    entry.fail("phi leaves no room for the vacuum beyond its open boundaries; make it periodic");
  if (grid.refinement && cells < kLeastRoom) {
    entry.fail(
        fmt::format("with grid.refinement, the gap beyond the {} end of x{} must be at least half "
                    "a cell wide, but is {:.2g}; close it, or make it wider",
                    side == 0 ? "lower" : "upper", axis + 1, cells));
  }
}

/// The images of a wedge, or of a wedge and its mirror image, have to fill the circle.
void check_ring(const Entry& entry, const GridSettings& grid) {
  const AxisSettings& ring = grid.axes[1];
  const double period = (ring.periodic() ? 1 : 2) * (ring.faces.back() - ring.faces.front());
  const double copies = 2 * std::numbers::pi / period;
  if (!ring.uniform || is_open(grid, 1) || std::abs(copies - std::round(copies)) > 1e-6 * copies)
    entry.fail(
        "a thin disc needs equal cells along phi, over 2 pi/n between periodic boundaries or over "
        "pi/n "
        "between walls");
}

void check_thin_disc(const Entry& entry, const Settings& settings) {
  const GridSettings& grid = settings.grid;
  if (grid.geometry == Geometry::spherical || !grid.axes[0].present() || grid.axes[2].present())
    entry.fail("a thin disc needs a cartesian or cylindrical grid with x1 and without x3");
  if (grid.refinement)
    entry.fail("a thin disc cannot have grid.refinement; a polar grid may have finer patches of R");
  if (grid.geometry == Geometry::cylindrical) {
    if (grid.axes[1].present()) check_ring(entry, grid);
    return;
  }
  if (!settings.physics.softening.is_constant())
    entry.fail("must be a constant on a cartesian grid");
  if (!std::ranges::all_of(grid.axes, &AxisSettings::uniform))
    entry.fail("a thin disc on a cartesian grid needs equal cells along each axis");
}

}  // namespace

void declare_self_gravity(Option& root) {
  using namespace keys;
  Option softening =
      formula("softening",
              "Makes a flat grid a thin disc, whose density is a surface density, and softens its "
              "gravity over this length; on a polar grid it may depend on R")
          .at_least(0)
          .defaults_by("none, and a flat grid holds infinite rods");
  softening.sees = set_of(Symbol::x1);
  root.add("physics",
           section("self_gravity", "The gas's own gravity; formulas then see its potential, Phi")
               .with({number("G", "Newton's constant in the code's units")
                          .above(0)
                          .defaults_by("its true value if the problem has units, else 1"),
                      softening}));
}

void name_potential(const Entry& root, Vocabulary& vocabulary, Settings& settings) {
  if (!root["physics"]["self_gravity"].given()) {
    vocabulary.derived["Phi"] = [](Scope&) -> Formula {
      throw FormulaError("unknown name 'Phi'; it needs physics.self_gravity");
    };
    return;
  }
  const Formula rho(Symbol::rho);
  const Formula potential(static_cast<int>(vocabulary.gatherings.size()), rho);
  vocabulary.gatherings.push_back({Gathering::potential, rho});
  vocabulary.derived["Phi"] = [potential](Scope&) { return Formula(potential); };
  settings.output.term_variables.push_back({"Phi", potential});
  settings.output.columns.push_back(
      {"gravitational", Reduction::integral, 0.5 * rho * potential, 1.0});
}

void read_self_gravity(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["self_gravity"];
  if (!entry.given()) return;
  PhysicsSettings& physics = settings.physics;
  physics.self_gravity = true;
  physics.G = entry["G"].otherwise(fmt::format("{}", physics.G)).number();
  physics.thin_disc = entry["softening"].given();
  if (physics.thin_disc) physics.softening = entry["softening"].formula();
  settings.description.physics.push_back(fmt::format("self-gravity, G = {:.6g}", physics.G));
}

void check_self_gravity(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["self_gravity"];
  if (!entry.given()) return;
  if (settings.physics.thin_disc) check_thin_disc(entry["softening"], settings);
  const GridSettings& grid = settings.grid;
  if (ends_slide(grid) && !grid.axes[0].uniform)
    entry.fail(
        "between shear_periodic boundaries and with the axis x2, it needs equal cells along x1");
  if (grid.geometry == Geometry::spherical && grid.axes[2].present() && !grid.axes[1].present())
    entry.fail("a spherical grid with phi needs theta too, or the mass has no shape");
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (opens_on_vacuum(grid, axis, side)) check_room(entry, grid, axis, side);
    }
  }
}

}  // namespace mhd
