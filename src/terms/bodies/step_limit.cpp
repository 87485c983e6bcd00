#include "terms/bodies/step_limit.hpp"

#include <numbers>

#include "grid/operators.hpp"
#include "mesh/diagnostics.hpp"

namespace mhd {
namespace {

/// The most that a stage may drain of a cell.
constexpr double kMostDrained = 0.5;

/// The most orbits of a pair in a step, times the square of the bodies that are followed with it.
/// They take less than a second, so a run still answers a signal.
constexpr double kMostOrbits = 800;

struct Pairs {
  /// Of each body: that of its pair, if its orbit about a partner stays within what the gas cannot
  /// see.
  std::vector<Triple> velocities;
  double shortest_period = kNoLimit;
  /// The names of the two that have it.
  std::string closest;
};

/// `unseen` is that distance, for each body.
Pairs find_pairs(const Space& space, const Motion& motion, double G,
                 const std::vector<Body>& bodies, const std::vector<double>& unseen) {
  Pairs pairs;
  for (const Body& body : bodies) pairs.velocities.push_back(body.velocity);
  std::vector<double> tightest(bodies.size());
  for (const auto [one, other] :
       space.near_pairs(positions_of(bodies), 4 * std::ranges::max(unseen))) {
    for (const auto& [n, m] : {std::pair(one, other), std::pair(other, one)}) {
      const Body& body = bodies[n];
      if (!body.moves || body.carries_grid) continue;
      const double mass = body.mass + bodies[m].mass;
      const auto [offset, passing] = space.relative(body, bodies[m]);
      // One over the major axis.
      const double tightness = 1 / length(offset) - dot(passing, passing) / (2 * G * mass);
      if (!(tightness > 0)) continue;
      const double semi_major = std::max(0.5 / tightness, motion.core_of(body, bodies[m]) / 2);
      const double period = 2 * std::numbers::pi * semi_major * std::sqrt(semi_major / (G * mass));
      if (period < pairs.shortest_period) {
        pairs.shortest_period = period;
        pairs.closest = body.name + " and " + bodies[m].name;
      }
      if (tightness * unseen[n] <= bodies[m].mass / mass || tightness <= tightest[n]) continue;
      tightest[n] = tightness;
      pairs.velocities[n] = body.velocity - (bodies[m].mass / mass) * passing;
    }
  }
  return pairs;
}

/// For each source: with those whose spheres overlap its own.
std::vector<double> fastest_drains(const Space& space, const std::vector<Source>& sources) {
  std::vector<double> drains(sources.size());
  std::ranges::transform(sources, drains.begin(), fastest_drain);
  const double reach = 2 * std::ranges::max(sources, {}, &Source::radius).radius;
  for (const auto [one, other] : space.near_pairs(positions_of(sources), reach)) {
    const Triple offset = space.shortest(sources[one].position - sources[other].position);
    if (length(offset) >= sources[one].radius + sources[other].radius) continue;
    drains[one] += fastest_drain(sources[other]);
    drains[other] += fastest_drain(sources[one]);
  }
  return drains;
}

}  // namespace

/// A step resolves the quickest orbit of the gas around a body, and that of a body in the gas. A
/// body moves by less than what the gas can tell, and with orbital advection that is along with its
/// ring.
Limit limit_of_bodies(const Coupling& coupling, const Space& space, const Motion& motion,
                      const States& states, const std::vector<Body>& bodies) {
  const Domain& domain = coupling.conditions().domain();
  const Settings& settings = domain.settings();
  // A body that is yet to grow counts in full.
  std::vector<Body> grown = bodies;
  for (Body& body : grown) body.ramp_mass = 0;
  const std::vector<Source> sources = coupling.sources_of(grown);
  Limit limit;
  double rate = 0;
  double most_for_one = 0;
  std::string fastest_body;
  double least_reach = kNoLimit;
  std::vector<double> unseen;
  for (const Source& source : sources) {
    if (source.image.is_itself()) unseen.push_back(std::max(source.width, source.reach / 2));
  }
  const Pairs pairs = find_pairs(space, motion, settings.physics.G, bodies, unseen);
  const std::vector<double> drains = fastest_drains(space, sources);
  for (const Source& source : sources) {
    if (!source.image.is_itself()) continue;
    const Body& body = bodies[source.image.body];
    double drain = drains[&source - sources.data()];
    const auto [cell, number] = coupling.home_of(body.position);
    // The drain is fastest in the middle, where there may be no cells.
    if (source.drains) {
      drain -= fastest_drain(source) * square(cell.distance / source.radius);
      limit.explicit_rate = std::max(limit.explicit_rate, drain);
    }
    const double around_it =
        kRatePerRotation * std::sqrt(source.strength / source.reach) / source.reach;
    rate = std::max(rate, around_it);
    if (body.moves && space.allowed({1, 1, 1}, body.position) != Triple{})
      least_reach = std::min(least_reach, source.reach);

    const Block* block = domain.find(number);
    if (block == nullptr) continue;
    Triple velocity = pairs.velocities[source.image.body];
    const Index at = seen_from(block->grid.global_box().lo, {cell.index, cell.index}).lo;
    if (settings.scheme.orbital_advection) {
      const int around = block->grid.azimuth();
      const OnHost one_cell;
      const State& gas = states[*block];
      const Triple relative = velocity - (gas.momentum[around][at] / gas.rho[at]) *
                                             coupling.places(*block).unit(around, at);
      if (cell.distance == 0) velocity = relative;
    }
    const double passing = length(velocity) / (settings.scheme.cfl * unseen[source.image.body]);
    rate = std::max(rate, passing);
    if (const double own = std::max({around_it, passing, drain}); own > most_for_one) {
      most_for_one = own;
      fastest_body = "the body " + body.name + " in " + block->grid.describe(at);
    }
  }
  const Maxima::Later fastest = domain.maxima().later({rate});
  double in_gas = 0;
  if (least_reach < kNoLimit) {
    double densest = greatest_density(domain, states)[0];
    // In a sheet, the density is a mass per area.
    if (is_sheet(settings.grid)) densest /= least_reach;
    in_gas = kRatePerRotation * std::sqrt(4 * std::numbers::pi / 3 * settings.physics.G * densest);
  }
  // The heat goes faster than the mass.
  const double drained =
      limit.explicit_rate * (settings.physics.ideal() ? settings.physics.gamma : 1);
  const double of_bodies = std::max(fastest[0], drained / kMostDrained);
  const double of_pair = std::max(kMostOrbits / square(static_cast<double>(bodies.size())), 1.0) *
                         pairs.shortest_period;
  limit.longest = std::min(1 / std::max(of_bodies, in_gas), of_pair);
  limit.cause = [=, &domain, &states, longest = limit.longest]() -> std::string {
    if (longest == of_pair) return "the orbit of " + pairs.closest;
    if (in_gas > of_bodies)
      return "the gas's pull on bodies, from " + cell_of_largest(domain, states.pick(&State::rho));
    const bool has_it = domain.maxima().now(most_for_one) == most_for_one;
    return domain.communicator().first_text(has_it ? fastest_body : "");
  };
  return limit;
}

}  // namespace mhd
