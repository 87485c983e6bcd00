#include "terms/bodies/bodies.hpp"

#include <cmath>
#include <numbers>

namespace mhd {

/// It grows as the square of a sine, so that its rate has no jump.
double Body::mass_at(double time) const {
  if (ramp_mass == 0 || time >= ramp[1]) return std::max(mass, 0.0);
  const double share = std::max((time - ramp[0]) / (ramp[1] - ramp[0]), 0.0);
  return std::max(mass - ramp_mass * (1 + std::cos(std::numbers::pi * share)) / 2, 0.0);
}

std::vector<size_t> primaries_of(const std::vector<Body>& bodies) {
  const auto heaviest_but = [&](size_t self) {
    size_t best = self;
    for (size_t n = 0; n < bodies.size(); ++n) {
      if (n != self && (best == self || bodies[n].mass > bodies[best].mass)) best = n;
    }
    return best;
  };
  const size_t heaviest = heaviest_but(bodies.size());
  std::vector<size_t> primaries;
  for (const Body& body : bodies) {
    const auto named =
        body.around.empty() ? bodies.end() : std::ranges::find(bodies, body.around, &Body::name);
    const size_t unnamed = primaries.size() == heaviest ? heaviest_but(heaviest) : heaviest;
    const size_t primary = named != bodies.end() ? named - bodies.begin() : unnamed;
    primaries.push_back(body.orbits_origin ? primaries.size() : primary);
  }
  return primaries;
}

bool is_sheet(const GridSettings& grid) {
  if (grid.geometry == Geometry::cartesian) return grid.dimensions() < 3;
  if (grid.geometry == Geometry::cylindrical) return !grid.axes[2].present();
  return !grid.axes[1].present() && grid.axes[2].present();
}

}  // namespace mhd
