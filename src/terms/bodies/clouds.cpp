#include "terms/bodies/clouds.hpp"

#include <numbers>

#include "base/prefetch.hpp"
#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "grid/vacuum.hpp"

namespace mhd {
namespace {

/// A cloud's radius, in cells. The error of the pull falls as its square.
constexpr double kCloudCells = 4;
/// So many bodies cost as much as the Poisson equations, with and without periodic images.
constexpr size_t kFewWithImages = 6, kFew = 32;

/// That of a slab, over G, its density and half its thickness.
constexpr double kStrongestPull = 4 * std::numbers::pi;

double radius_of(const Source& source) { return std::max(kCloudCells * source.width, source.core); }

/// A cloud's density falls as the square of 1 - r^2/radius^2. This is its 1/r^3.
MHD_INLINE double cloud_cube(double squared, double radius) {
  const double u = squared / square(radius);
  return (35 - u * (42 - 15 * u)) / (8 * radius * square(radius));
}

MHD_KERNEL void deposit(const Index& place, std::span<const NearCell> cells,
                        std::span<const double> shares, double mass, const Separable& volume,
                        View density) {
  const Index& at = cells[place[0]].at;
  density[at] += shares[place[0]] * mass / volume[at];
}

using Centroids = std::array<AxisTable, 3>;

MHD_KERNEL void add_gradient(const Run& run, const Centroids& centroids, View potential,
                             const VectorView& acceleration) {
  const double* phi = potential.at(run.start);
  for (int d = 0; d < 3; ++d) {
    const double* x = &centroids[d][run.start[d]];
    const std::ptrdiff_t step = potential.stride(d);
    double* row = acceleration[d].at(run.start);
    for (const int i : run) {
      const Lanes span = d == 0 ? load(x + i + 1) - load(x + i - 1) : Lanes(x[1] - x[-1]);
      store(row + i, load(row + i) - (load(phi + i + step) - load(phi + i - step)) / span);
    }
  }
}

/// For a pull on an image, which its body feels reflected.
MHD_INLINE void note(const Image& image, const Triple& pull, const OrderFreeSum& like,
                     ForceSums& sums) {
  for (size_t c = 0; c < 3; ++c)
    sums[c].add(choose(first_lanes(1), Lanes(image.sign[c] * pull[c]), Lanes(0.0)), like);
}

/// The pull of the gas's `potential` on a cell of a cloud.
MHD_KERNEL void pull_on_cloud(const Index& place, std::span<const NearCell> cells,
                              std::span<const double> shares, const Image& image, double mass,
                              const Centroids& centroids, View potential, const OrderFreeSum& like,
                              ForceSums& sums) {
  const Index& at = cells[place[0]].at;
  const double* phi = potential.at(at);
  Triple pull{};
  for (int d = 0; d < 3; ++d) {
    const double* x = &centroids[d][at[d]];
    pull[d] =
        shares[place[0]] * (phi[-potential.stride(d)] - phi[potential.stride(d)]) / (x[1] - x[-1]);
  }
  note(image, mass * pull, like, sums);
}

/// What a source and a cell within its cloud pull more than the cloud would. The cell feels the
/// source's strength, and pulls on `weight`, which is G times its mass.
MHD_KERNEL void add_near_pull(const Index& place, std::span<const NearCell> cells,
                              const Source& source, double radius, double weight,
                              const Separable& volume, View density, const VectorView& acceleration,
                              const OrderFreeSum& like, ForceSums& sums) {
  const auto& [at, offset] = cells[place[0]];
  const double squared = dot(offset, offset);
  const Triple pull = (inverse_cube(squared, source.core) - cloud_cube(squared, radius)) * offset;
  for (size_t c = 0; c < 3; ++c) acceleration[c][at] -= source.strength * pull[c];
  note(source.image, (weight * density[at] * volume[at]) * pull, like, sums);
}

}  // namespace

std::vector<Triple> total_forces(const Domain& domain, const std::vector<ForceSums>& shares) {
  std::vector<OrderFreeSum> sums;
  for (const ForceSums& force : shares) sums.insert(sums.end(), force.begin(), force.end());
  const std::vector<double> totals = totals_of(domain, sums);
  std::vector<Triple> forces;
  for (size_t n = 0; n < totals.size(); n += 3)
    forces.push_back({totals[n], totals[n + 1], totals[n + 2]});
  return forces;
}

/// A cloud has to lie within the grid and its images, and must not overlap its own.
std::vector<Source> Clouds::worthwhile(const Settings& settings, const Space& space,
                                       const std::vector<Source>& sources) {
  const GridSettings& grid = settings.grid;
  std::vector<Source> chosen;
  if (!settings.physics.self_gravity || grid.geometry != Geometry::cartesian || is_sheet(grid))
    return chosen;
  bool fits = false;
  for (const Source& source : sources) {
    for (int a = 0; a < 3 && source.image.is_itself(); ++a) {
      const SpaceAxis& axis = space.axis(a);
      const double radius = radius_of(source);
      fits = (a == 0 ? source.softening == 0 : fits) &&
             (axis.period == 0 || 2 * radius < axis.period) &&
             !(opens_on_vacuum(grid, a, 0) && source.position[a] - radius < axis.low) &&
             !(opens_on_vacuum(grid, a, 1) && source.position[a] + radius > axis.high);
    }
    if (fits) chosen.push_back(source);
  }
  if (chosen.size() <= (space.periods().any() ? kFewWithImages : kFew)) chosen.clear();
  return chosen;
}

Clouds::Clouds(BoundaryConditions& conditions, const Places& places,
               const std::vector<Source>& sources, size_t bodies)
    : domain_(conditions.domain()), places_(places), radii_(bodies), parts_(domain_.size()) {
  const Space& space = places[0]->space();
  std::vector<double> masses(bodies);
  std::vector<OrderFreeSum> volumes(bodies, {1, 1});
  for (const Source& source : sources) {
    const size_t body = source.image.body;
    const double radius = radii_[body] = radius_of(source);
    if (source.image.is_itself()) {
      masses[body] = source.strength / domain_.settings().physics.G /
                     space.settings().parts_at(source.position);
      // No cell that has its centre in a cloud is larger than the cube around that.
      volumes[body] = {std::pow(2 * radius, 3), domain_.cells()};
    }
    for (const Block& block : domain_) {
      Part part{source.image, source.mass, places[block]->cells_within(source.position, radius)};
      part.shares.reserve(part.cells.size());
      for (const auto& [at, offset] : part.cells) {
        part.shares.push_back(square(1 - dot(offset, offset) / square(radius)) *
                              block.metric.volume()[at]);
        volumes[body].add_one(part.shares.back());
      }
      if (!part.cells.empty()) parts_[block].push_back(std::move(part));
    }
  }
  const std::vector<double> totals = totals_of(domain_, volumes);
  const Fields density = domain_.zeros();
  for (const Block& block : domain_) {
    for (Part& part : parts_[block]) {
      for (double& share : part.shares) share /= totals[part.image.body];
      launch<deposit>(places_in(part.cells), part.cells, part.shares, masses[part.image.body],
                      block.metric.volume(), density[block]);
    }
  }
  potential_ = conditions.potential().of(density, space.time());
}

std::vector<Triple> Clouds::exchange(const std::vector<Source>& sources, const Fields& density,
                                     const Fields& potential,
                                     const VectorFields& acceleration) const {
  const Space& space = places_[0]->space();
  const double G = domain_.settings().physics.G;
  const Maxima::Later densest = domain_.largest([&](const Block& block) {
    return largest_of<op::itself>(block.grid.interior(), density[block]);
  });
  // A bound on each term: the pull of a slab of that density, as thick as the grid and its mirror
  // image.
  double size = 0;
  for (int a = 0; a < 3; ++a) size += space.axis(a).high - space.axis(a).low;
  std::vector<ForceSums> sums(radii_.size());
  for (const Source& source : sources) {
    sums[source.image.body] = ForceSums(
        OrderFreeSum(kStrongestPull * G * source.mass * densest[0] * size, domain_.cells()));
  }
  for (const Block& block : domain_) {
    const VectorField& out = acceleration[block];
    const Metric& metric = block.metric;
    const Centroids centroids{metric.centroids(0), metric.centroids(1), metric.centroids(2)};
    launch<add_gradient>(block.grid.interior(), centroids, potential_[block], out);
    const Field& gas = potential[block];
    for (const auto& [image, mass, cells, shares] : parts_[block]) {
      // The short rows of a cloud lie far apart in memory.
      for (const NearCell& cell : cells) prefetch(gas.at(cell.at) + gas.stride(2));
      launch<pull_on_cloud>(places_in(cells), cells, shares, image, mass, centroids, gas,
                            sums[image.body][0], sums[image.body]);
    }
    double parts = 1;
    for (const Source& source : sources) {
      if (!has(source.image.body)) continue;
      if (source.image.is_itself()) parts = space.settings().parts_at(source.position);
      const double radius = radii_[source.image.body];
      const std::vector<NearCell> cells = places_[block]->cells_within(
          source.position, radius, {&density[block], &out[0], &out[1], &out[2]});
      launch<add_near_pull>(places_in(cells), cells, source, radius, parts * G * source.mass,
                            metric.volume(), density[block], out, sums[source.image.body][0],
                            sums[source.image.body]);
    }
  }
  return total_forces(domain_, sums);
}

}  // namespace mhd
