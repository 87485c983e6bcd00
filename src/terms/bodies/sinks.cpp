#include "terms/bodies/sinks.hpp"

#include <numeric>

#include "domain/order_free_sums.hpp"
#include "terms/bodies/collapse_sweep.hpp"
#include "terms/bodies/mergers.hpp"

namespace mhd {
namespace {

/// The default accretion radius, in cells.
constexpr double kRadiusCells = 2.5;
/// A sphere's binding energy over GM^2/R is at least this, if it is densest in the middle.
constexpr double kBinding = 0.6;

/// What it means to fail each test.
constexpr std::array kFailures{
    "the test for a minimum of the potential: it has none",
    "the test for a point: it collapses to a ring or a shell, which on this grid cannot be a sink",
    "the test for convergence: it does not flow toward the minimum of its potential",
    "the test for distance: the minimum of its potential lies within another body's accretion "
    "radius",
    "the test for a minimum of the potential: that is lower elsewhere within the accretion radius",
    "the test for convergence: it does not converge along all of x, y and z",
    "the Jeans test: within the accretion radius, twice its heat and its field outweigh its "
    "gravity",
    "the test for binding: within the accretion radius, its motion, heat and field outweigh its "
    "gravity"};

/// Those of all ranks, the deepest first.
std::vector<Site> all_sites(const Communicator& ranks, const std::vector<Site>& own) {
  constexpr size_t kValues = 5;
  const std::vector<std::uint64_t> counts = ranks.gather(std::array<std::uint64_t, 1>{own.size()});
  std::vector<double> values(kValues * std::reduce(counts.begin(), counts.begin() + ranks.rank()));
  for (const auto& [failed, potential, x, width] : own)
    values.insert(values.end(), {potential, x[0], x[1], x[2], width});
  values.resize(kValues * std::reduce(counts.begin(), counts.end()));
  ranks.sum(values);
  std::vector<Site> sites;
  for (size_t n = 0; n < values.size(); n += kValues)
    sites.push_back(
        {SinkTest::none, values[n], {values[n + 1], values[n + 2], values[n + 3]}, values[n + 4]});
  std::ranges::sort(sites, {}, [](const Site& site) {
    return std::tuple(site.potential, site.position, site.width);
  });
  return sites;
}

/// Tests the gas within the radius of each of these sinks, which lie at these `depths` of the
/// `potential`, and gives them its velocity. The fall toward a sink does not hold the gas up, and
/// so does not count.
std::vector<SinkTest> test_volumes(const Coupling& coupling, const Space& space, const Stage& stage,
                                   const Fields& potential, const std::vector<double>& depths,
                                   std::vector<Body>& sinks) {
  const Domain& domain = coupling.conditions().domain();
  const StateReaders readers =
      coupling.conditions().readers(stage.base, stage.time, set_of(Symbol::p));
  // For each sink, the integrals of `count` densities within its radius.
  const auto integrals = [&](size_t count, const auto& densities) {
    GainTerms terms;
    for (const Source& source : coupling.sources_of(sinks)) {
      for (const Block& block : domain) {
        const CellPlaces& places = coupling.places(block);
        const std::vector<NearCell> cells = places.cells_within(source.position, source.radius);
        const std::vector<Parcel> gas =
            places.parcels(stage.base[block], cells, source.position, true);
        const std::vector<double> depth = values_in(potential[block], cells);
        for (size_t n = 0; n < cells.size(); ++n) {
          double pressure = 0;
          readers[block](Symbol::p, cells[n].at, 1, &pressure);
          size_t place = count * source.image.body;
          for (const double value : densities(source, cells[n].offset, gas[n], pressure, depth[n]))
            terms.emplace_back(place++, value * gas[n].volume);
        }
      }
    }
    return totals_of(domain,
                     OrderFreeSums(domain, count * sinks.size(), std::move(terms)).shares());
  };
  const std::vector<double> contents = integrals(
      Gain::kValues,
      [](const Source& source, const Triple& offset, const Parcel& gas, auto... /*unused*/) {
        return source.image.reflected(Gain::of(gas.rho, offset, gas.velocity)).values();
      });
  std::vector<double> bonds;
  for (Body& sink : sinks) {
    const Gain part = Gain::from(std::span(contents).subspan(Gain::kValues * bonds.size()));
    const Gain gas = space.whole(part, sink.position);
    sink.velocity = (1 / gas.mass) * gas.momentum;
    bonds.push_back(kBinding * domain.settings().physics.G * gas.mass * part.mass /
                    sink.accretion_radius);
  }
  enum Sum { kDeeper, kSpreading, kHeat = kSpreading + 3, kMagnetic, kKinetic, kSums };
  const std::vector<double> totals =
      integrals(kSums, [&](const Source& source, const Triple& offset, const Parcel& gas,
                           double pressure, double depth) {
        const Triple motion = gas.velocity - source.velocity;
        const double inward = -dot(motion, offset);
        const double fall = inward > 0 ? square(inward) / dot(offset, offset) : 0;
        const Triple spreading = gas.rho * (motion * offset);
        return std::array{flag(depth < depths[source.image.body]),
                          spreading[0],
                          spreading[1],
                          spreading[2],
                          1.5 * pressure,
                          gas.magnetic,
                          gas.rho * (dot(motion, motion) - fall) / 2};
      });
  std::vector<SinkTest> failed;
  for (size_t n = 0; n < sinks.size(); ++n) {
    const std::span sum = std::span(totals).subspan(kSums * n, kSums);
    // Around an axis, x and y are alike. The cells of a ring may lie along either.
    const double x = sum[kSpreading];
    const double y = sum[kSpreading + 1];
    const bool spreads = (space.axis(0).pinned ? x + y : std::max(x, y)) > 0 ||
                         (sum[kSpreading + 2] > 0 && !space.axis(2).pinned);
    failed.push_back(sum[kDeeper] > 0                                            ? SinkTest::deepest
                     : spreads                                                   ? SinkTest::shrinks
                     : !(2 * sum[kHeat] + sum[kMagnetic] < bonds[n])             ? SinkTest::jeans
                     : !(sum[kHeat] + sum[kMagnetic] + sum[kKinetic] < bonds[n]) ? SinkTest::bound
                                                                                 : SinkTest::none);
  }
  return failed;
}

/// One for each site that lies within the radius of no body, and of no sink at a deeper site. Adds
/// their potentials to `depths`.
std::vector<Body> sinks_at(const std::vector<Site>& sites, const Space& space,
                           std::vector<Body> bodies, std::vector<double>& depths) {
  const size_t first = bodies.size();
  for (const Site& site : sites) {
    bodies.push_back({.name = "",
                      .position = site.position,
                      .accretion_radius = sink_radius(*space.settings().sinks, site.width),
                      .formed = true});
    merge_with_images(space, bodies.back());
  }
  const double reach = std::ranges::max(bodies, {}, &Body::accretion_radius).accretion_radius;
  std::vector<char> held(bodies.size());
  for (const auto [one, other] : space.near_pairs(positions_of(bodies), reach)) {
    if (other >= first && held[one] == 0 &&
        length(space.relative(bodies[one], bodies[other])[0]) < bodies[one].accretion_radius)
      held[other] = 1;
  }
  std::vector<Body> sinks;
  for (size_t n = first; n < bodies.size(); ++n) {
    if (held[n] != 0) continue;
    sinks.push_back(bodies[n]);
    depths.push_back(sites[n - first].potential);
  }
  return sinks;
}

}  // namespace

double sink_radius(const SinkSettings& settings, double width) {
  return std::max(settings.accretion_radius.value_or(kRadiusCells * width), width);
}

NewSinks find_new_sinks(const Coupling& coupling, const Space& space, const Stage& stage,
                        const std::vector<Body>& bodies) {
  const Domain& domain = coupling.conditions().domain();
  const std::vector<Source> sources = coupling.sources_of(bodies);
  const auto dense = domain.map([&](const Block& block) {
    return dense_cells(coupling.places(block), stage.base[block].rho,
                       space.settings().sinks->density, sources);
  });
  const double densest = domain.largest([&](const Block& block) {
    double most = 0;
    for (const DenseCell& cell : dense[block]) most = std::max(most, cell.rho);
    return most;
  })[0];
  if (densest == 0) return {};

  const Fields potential =
      coupling.conditions().potential().of(stage.base.pick(&State::rho), stage.time);
  std::vector<Site> own;
  // The test at which the gas that has come furthest stops.
  auto furthest = static_cast<SinkTest>(domain.largest([&](const Block& block) {
    SinkTest last{};
    for (const Site& site :
         sites_in(block, space, stage.base[block], potential[block], dense[block])) {
      if (site.failed == SinkTest::none) own.push_back(site);
      last = std::max(last, std::min(site.failed, SinkTest::apart));
    }
    return static_cast<double>(last);
  })[0]);
  NewSinks found;
  if (furthest == SinkTest::apart) {
    std::vector<double> depths;
    std::vector<Body> sinks =
        sinks_at(all_sites(domain.communicator(), own), space, bodies, depths);
    const std::vector<SinkTest> failed =
        test_volumes(coupling, space, stage, potential, depths, sinks);
    for (size_t n = 0; n < sinks.size(); ++n) {
      furthest = std::max(furthest, failed[n]);
      if (failed[n] == SinkTest::none) found.sinks.push_back(sinks[n]);
    }
  }
  // Gas without a minimum of its own is on its way into a body.
  const bool falls_in = !bodies.empty() &&
                        (furthest == SinkTest::minimum || furthest == SinkTest::apart) &&
                        densest < SinkSettings::kFarDenser * space.settings().sinks->density;
  if (furthest != SinkTest::none && !falls_in)
    found.refusal = {densest, stage.time, kFailures.at(static_cast<size_t>(furthest))};
  return found;
}

}  // namespace mhd
