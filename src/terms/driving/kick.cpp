#include "terms/driving/kick.hpp"

#include "base/error.hpp"
#include "base/triple.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/state_changes.hpp"

namespace mhd {
namespace {

/// Gas that moves against a pattern by less than this share of a kick counts as being at rest, so
/// that round-off does not choose the sign.
constexpr double kAtRest = 0.1;
/// Rounded up, or the pressure of very cold gas would be lost in the round-off of its first kick.
constexpr double kHalf = 0.5 + 1e-14;

/// The size s for which s work + s^2 square / 2 is the energy.
///
/// Of the two roots this is the smaller, which is never much more than gas at rest would need.
/// Where the gas moves against the pattern, the positive one would reverse that motion at once,
/// however small the energy and the step. The pattern's opposite is as likely as itself, and does
/// the work gently.
double size_for(double energy, double work, double square) {
  const double from_rest = std::sqrt(2 * energy) * std::sqrt(square);
  const double root = std::hypot(work, from_rest);
  return energy > 0 ? 2 * energy / (work + (work < -kAtRest * from_rest ? -root : root)) : 0;
}

MHD_INLINE Lanes density_with_field(const CellLanes& cell, const Lanes& light_squared) {
  return cell.rho + 2.0 * cell.magnetic / light_squared;
}

MHD_INLINE Lanes without_orbit(const Lanes& momentum, const Lanes& rho, const Lanes& speed) {
  return momentum - rho * speed;
}

MHD_INLINE Lanes momentum_content(const LaneVector& momentum, const Lanes& volume) {
  return (abs(momentum[0]) + abs(momentum[1]) + abs(momentum[2])) * volume;
}

/// For the first `count` of the patterns.
MHD_KERNEL void sum_moments(const Run& run, const Separable& volumes, View density,
                            const VectorView& momenta, const std::array<VectorView, 2>& patterns,
                            size_t count, const OrderFreeSum& like_mass,
                            const OrderFreeSum& like_momentum, Moments<OrderFreeSum>& sums) {
  const Index& start = run.start;
  const SeparableRow volume(volumes, start);
  const auto integrate = [&](OrderFreeSum& total, const OrderFreeSum& size, const auto& value) {
    // Copies can stay in registers.
    const OrderFreeSum like = size;
    OrderFreeSum sum = total;
    for (const int i : run) {
      const Lanes term = value(i) * volume(i);
      sum.add(i + kLanes <= run.count ? term : choose(run.inside(i), term, 0.0), like);
    }
    total = sum;
  };
  const auto rho = row_of(density, start);
  const auto momentum = row_of(momenta, start);
  integrate(sums.mass, like_mass, rho);
  for (int a = 0; a < 3; ++a) integrate(sums.momentum[a], like_momentum, row_of(momenta[a], start));
  for (size_t n = 0; n < count; ++n) {
    const auto f = row_of(patterns[n], start);
    auto& own = sums.patterns[n];
    for (int a = 0; a < 3; ++a) {
      const auto along = row_of(patterns[n][a], start);
      integrate(own.mean[a], like_mass, [&](int i) { return rho(i) * along(i); });
    }
    integrate(own.work, like_momentum, [&](int i) { return dot(momentum(i), f(i)); });
    integrate(own.square, like_mass, [&](int i) { return rho(i) * dot(f(i), f(i)); });
    if (n == 0) continue;
    const auto first = row_of(patterns[0], start);
    integrate(sums.overlap, like_mass, [&](int i) { return rho(i) * dot(first(i), f(i)); });
  }
}

MHD_KERNEL void kick_cells(const Run& run, const StateView& state, const VectorView& first_pattern,
                           const VectorView& last_pattern, const std::array<double, 2>& sizes,
                           const Triple& drift, const StateView& result) {
  const Index& start = run.start;
  const std::array<Lanes, 2> size{sizes[0], sizes[1]};
  const auto rho = row_of(state.rho, start);
  for (int a = 0; a < 3; ++a) {
    const auto first = row_of(first_pattern[a], start);
    const auto last = row_of(last_pattern[a], start);
    const auto before = row_of(state.momentum[a], start);
    const Lanes common = drift[a];
    double* after = result.momentum[a].at(start);
    double* energy = state.energy ? result.energy.at(start) : nullptr;
    const double* so_far = state.energy && a == 0 ? state.energy.at(start) : energy;
    for (const int i : run) {
      const Lanes change = size[0] * first(i) + size[1] * last(i) - common;
      const Lanes gain = rho(i) * change;
      if (energy != nullptr)
        store(energy + i, load(so_far + i) + change * (before(i) + kHalf * gain));
      store(after + i, before(i) + gain);
    }
  }
}

}  // namespace

Inertia::Inertia(const Block& block, const State& state, const Field& light_squared)
    : density(state.rho), momentum(state.momentum) {
  const Grid& grid = block.grid;
  if (light_squared) {
    evaluate<density_with_field>(grid.interior(), density = grid.field(),
                                 Cells{grid, block.model, state}, light_squared);
    momentum = momentum_at(grid, state, density, grid.interior());
  }
  if (block.model.shear == 0) return;
  const int radial = grid.storage_axis(0);
  Separable orbit;
  for (int d = 0; d < 3; ++d) {
    orbit.factors.at(d) = grid.table(d, [&](int i) {
      return d == radial ? block.model.shear * grid.coordinates(d, kCentre)[i] : 1;
    });
  }
  const Field whole = std::exchange(momentum[grid.azimuth()], grid.field());
  evaluate<without_orbit>(grid.interior(), momentum[grid.azimuth()], whole, density, orbit);
}

std::array<double, 2> largest_contents(const Block& block, const Inertia& gas) {
  const Box cells = block.grid.interior();
  const Separable& volume = block.metric.volume();
  return {largest_of<op::product>(cells, gas.density, volume),
          largest_of<momentum_content>(cells, gas.momentum, volume)};
}

Moments<OrderFreeSum> empty_moments(const std::array<double, 2>& contents, double cells) {
  const OrderFreeSum mass(contents[0], cells);
  const OrderFreeSum momentum(contents[1], cells);
  const Moments<OrderFreeSum>::OfPattern pattern{{mass, mass, mass}, momentum, mass};
  return {mass, {momentum, momentum, momentum}, {pattern, pattern}, mass};
}

void add_moments(const Block& block, const Inertia& gas, const Patterns& patterns,
                 Moments<OrderFreeSum>& sums) {
  launch<sum_moments>(block.grid.interior(), block.metric.volume(), gas.density, gas.momentum,
                      std::array<VectorView, 2>{patterns.front(), patterns.back()}, patterns.size(),
                      sums.mass, sums.momentum[0], sums);
}

Kick::Kick(const Moments<double>& moments, const std::vector<double>& energies) {
  for (size_t n = 0; n < energies.size(); ++n) {
    const auto& own = moments.patterns[n];
    const std::array mean{own.mean[0] / moments.mass, own.mean[1] / moments.mass,
                          own.mean[2] / moments.mass};
    const double square = own.square - dot(mean, own.mean);
    if (!(square > 0)) {
      throw RunError(
          "physics.driving: all the mass is in one cell, so no force can do work on it without "
          "adding momentum");
    }
    // The second pattern meets the gas as the first has left it.
    double work = own.work - dot(mean, moments.momentum);
    if (n > 0) work += sizes[0] * (moments.overlap - dot(mean, moments.patterns[0].mean));
    sizes.push_back(size_for(energies[n], work, square));
    for (size_t a = 0; a < 3; ++a) drift.at(a) += sizes[n] * mean.at(a);
  }
}

State Kick::applied(const Block& block, const State& state, const Patterns& patterns) const {
  const Grid& grid = block.grid;
  State result = state;
  result.momentum = grid.vector_field();
  if (state.energy) result.energy = grid.field();
  launch<kick_cells>(grid.interior(), state, patterns.front(), patterns.back(),
                     std::array{sizes.front(), sizes.size() > 1 ? sizes.back() : 0.0}, drift,
                     result);
  return result;
}

}  // namespace mhd
