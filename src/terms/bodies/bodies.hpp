// Stars, planets and sinks, and the space that they move in. Vectors are in x, y and z, on any
// grid.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "settings/settings.hpp"
#include "terms/bodies/periods.hpp"

namespace mhd {

/// Angles are in radians, from the plane z = 0 and the x axis. `anomaly` is the true one.
struct Orbit {
  double a = 0, e = 0, i = 0, node = 0, periapsis = 0, anomaly = 0;
};

/// One that lies in a mirror has the mass and the spin of both its halves.
struct Body {
  std::string name;
  double mass = 0;
  Triple position{}, velocity{}, spin{};
  double softening = 0, accretion_radius = 0;
  bool moves = true;
  /// Whether the grid goes along with it, so that it stays at the origin.
  bool carries_grid = false;
  bool in_equilibrium = false;
  /// Whether it has formed from the gas.
  bool formed = false;
  /// Whether it feels the gas, and whether also the gas's mean around the axis of its orbit.
  bool migrates = true, feels_mean = true;
  /// It gains `ramp_mass` of its mass between these two times.
  std::array<double, 2> ramp{};
  double ramp_mass = 0;
  /// The name of the body that it orbits, if the user has given one.
  std::string around{};
  /// Whether it orbits the z axis in `physics.gravity` instead.
  bool orbits_origin = false;
  /// That on which it is to start, until it has.
  std::optional<Orbit> orbit{};
  /// Whether it gets all that leaves through the inner radius, and whether it is nothing but that.
  /// Its mass is then negative if more has entered.
  bool fills_hole = false, swallowed = false;
  /// If not zero, it is a rod along z, with its mass on this length.
  double rod_length = 0;
  /// In the last step.
  double accretion_rate = 0;

  /// The mass with which it pulls.
  [[nodiscard]] double mass_at(double time) const;
};

/// For each body, the one that it orbits: that which it names, or else the heaviest other one.
/// Without one, its own number.
std::vector<size_t> primaries_of(const std::vector<Body>& bodies);

/// Bodies that form are named with this, and a number.
inline constexpr std::string_view kSinkName = "sink";

/// The name under which the memory, the settings and the files have the bodies.
inline constexpr const char* kBodiesName = "bodies";

/// Those of a run at one time.
struct Bodies {
  std::vector<Body> all{};
  /// The names of those that have merged into others. None is used again.
  std::vector<std::string> gone{};
  /// Of the densest gas that has formed no sink since one last did: its density, the time, and the
  /// test that it failed. A checkpoint does not keep it.
  struct Refusal {
    double density = 0, time = 0;
    std::string_view test{};
  } refusal{};
};

/// What the grid's symmetry makes of one of x, y and z.
struct SpaceAxis {
  /// Whether bodies have to stay at zero: in the plane of a flat grid, or on the axis of rings.
  bool pinned = false;
  /// The planes in which all mass has an image.
  std::vector<double> mirrors{};
  /// The distance after which all repeats, or zero; and the ends of a Cartesian axis.
  double period = 0, low = 0, high = 0;
};

struct SinkSettings {
  /// Gas of this many times the density that forms no sink is a cause for alarm.
  static constexpr double kFarDenser = 100;

  double density = 0;
  std::optional<double> accretion_radius{};
};

class Ephemeris;

/// What any problem has, since the file that it starts from may hold bodies that it lacks.
struct BodyInput {
  std::shared_ptr<Ephemeris> ephemeris;
  /// Whether the run takes those of `initial.file`.
  bool from_file = false;
};

struct BodySettings {
  std::vector<Body> first;
  /// Through which formulas see the bodies.
  std::shared_ptr<Ephemeris> ephemeris;
  std::optional<SinkSettings> sinks;
  std::array<SpaceAxis, 3> space;
  /// How many of a grid that is a periodic wedge make a whole turn.
  double wedges = 1;
  Periods periods;
  /// That of the bodies in whose pull the equilibrium is steady.
  Formula steady_potential;

  [[nodiscard]] bool in_mirror(const Triple& position, int a) const {
    return std::ranges::count(space[a].mirrors, position[a]) > 0;
  }
  /// How many of its part within the grid make up a body at this position.
  [[nodiscard]] double parts_at(const Triple& position) const {
    double parts = wedges;
    for (int a = 0; a < 3; ++a) parts *= in_mirror(position, a) ? 2 : 1;
    return parts;
  }
};

/// Whether the gas is a sheet, whose density is a mass per area.
bool is_sheet(const GridSettings& grid);

}  // namespace mhd
