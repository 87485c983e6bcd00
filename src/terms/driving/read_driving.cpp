#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "base/text.hpp"
#include "terms/driving/band.hpp"
#include "terms/driving/driving_term.hpp"

namespace mhd {
namespace {

using std::numbers::pi;
/// A wave on the edge of the band belongs to it, whatever the round-off of the box's lengths.
constexpr double kSlack = 1e-9;

/// Zero for an axis with too few cells for any wave.
double length_of(const AxisSettings& axis) {
  return axis.cells() > 1 ? axis.faces.back() - axis.faces.front() : 0;
}

void read_band(const Entry& entry, const Settings& settings, DrivingSettings& driving) {
  const auto& axes = settings.grid.axes;
  const double longest = std::max({length_of(axes[0]), length_of(axes[1]), length_of(axes[2])});
  if (longest == 0) entry.fail("the grid has only one cell");
  const std::vector<Entry> ends = entry.items();
  if (ends[0].number() > ends[1].number()) entry.fail("the lower end must come first");
  driving.low = 2 * pi / longest * ends[0].number() * (1 - kSlack);
  driving.high = 2 * pi / longest * ends[1].number() * (1 + kSlack);
  if (axes[0].sheared() && length_of(axes[1]) > 0)
    driving.shear = settings.physics.shearing_box.value_or(ShearingBox{}).shear();

  size_t d = 0;
  for (size_t user = 0; user < 3; ++user) {
    const AxisSettings& axis = axes.at(user);
    if (!axis.present()) continue;
    const bool leans = user == 0 && driving.shear != 0;
    const double step = length_of(axis) > 0 ? 2 * pi / length_of(axis) : 0;
    driving.origin.at(d) = leans ? 0 : axis.faces.front();
    driving.fundamental.at(d++) = step;
    if (step == 0 && !leans) continue;
    const double largest = leans ? driving.high : step * std::floor(driving.high / step);
    if (const double limit = pi / std::ranges::max(axis.widths); largest >= limit * (1 - kSlack)) {
      entry.fail(
          fmt::format("a wave needs more than two cells, so x{} holds only those below {:.6g}",
                      user + 1, limit * longest / (2 * pi)));
    }
  }

  const std::vector<DrivenWave> waves = driving.waves(0);
  if (waves.size() > DrivingSettings::kMostWaves)
    entry.fail(fmt::format("the band has more than {} waves", DrivingSettings::kMostWaves));
  if (waves.empty()) entry.fail("no wave in this band fits the box");
  if (driving.shear != 0 && waves.front().periods[1] != 0)
    entry.fail("the shear would empty this band; it needs a wave that does not vary along x2");
}

double read_share(const Entry& entry) {
  const std::string word = lower_case(entry.text());
  if (word == "true" || word == "false") entry.resolve_to(word == "true" ? "1" : "0");
  return entry.number();
}

}  // namespace

void declare_driving(Option& root) {
  using namespace keys;
  root.add(
      "physics",
      section("driving", "A random force on a band of waves, which drives turbulence")
          .with(
              {number("power", "The energy that it gives to the whole domain in unit time")
                   .at_least(0),
               number("wavenumbers", "The ends of the band, in units of 2 pi over the longest side")
                   .times(Count::two)
                   .at_least(0),
               number("correlation_time", "The time in which the force's pattern is forgotten")
                   .above(0),
               number("solenoidal", "The share of the power that the divergence-free part gives")
                   .at_least(0)
                   .at_most(1)
                   .defaults_to("1"),
               integer("seed", "Picks the random numbers").at_least(0).defaults_to("1")}));
}

void read_driving(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["driving"];
  if (!entry.given()) return;
  if (settings.grid.geometry != Geometry::cartesian)
    entry.fail("its plane waves need a Cartesian grid");
  if (settings.physics.frozen_fluid) entry.fail("a frozen fluid cannot be driven");
  DrivingSettings driving{.power = entry["power"].number(),
                          .correlation_time = entry["correlation_time"].number(),
                          .solenoidal = read_share(entry["solenoidal"]),
                          .seed = entry["seed"].number()};
  read_band(entry["wavenumbers"], settings, driving);
  if (driving.power == 0) return;
  if (settings.internal_boundary && settings.internal_boundary->values.v) {
    settings.warnings.push_back(entry.origin() +
                                ": what it gives to the gas that internal_boundary holds is lost, "
                                "so the rest gets less power, and a net momentum");
  }
  settings.physics.driving = std::make_shared<const DrivingSettings>(driving);
  settings.description.physics.emplace_back("random forcing");
}

}  // namespace mhd
