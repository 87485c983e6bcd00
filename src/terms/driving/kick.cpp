#include "terms/driving/kick.hpp"

#include "base/error.hpp"
#include "base/triple.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"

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

MHD_INLINE auto vector_row(const VectorField& field, const Index& start) {
  return [rows = std::array{field[0].at(start), field[1].at(start), field[2].at(start)}](int i) {
    return LaneVector{load(rows[0] + i), load(rows[1] + i), load(rows[2] + i)};
  };
}

}  // namespace

Inertia::Inertia(const Block& block, const State& state, const Field& light_squared)
    : density(state.rho), momentum(state.momentum) {
  const Grid& grid = block.grid;
  if (light_squared) {
    evaluate(
        grid.interior(), density = grid.field(),
        [](const CellLanes& cell, const Lanes& light) {
          return cell.rho + 2.0 * cell.magnetic / light;
        },
        Cells{grid, block.model, state}, light_squared);
    for (int a = 0; a < 3; ++a) {
      evaluate(
          grid.interior(), momentum[a] = grid.field(),
          [](const Lanes& own, const Lanes& rho, const Lanes& all) { return own * (all / rho); },
          state.momentum[a], state.rho, density);
    }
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
  evaluate(
      grid.interior(), momentum[grid.azimuth()],
      [](const Lanes& own, const Lanes& rho, const Lanes& speed) { return own - rho * speed; },
      whole, density, orbit);
}

std::array<double, 2> largest_contents(const Block& block, const Inertia& gas) {
  const Box cells = block.grid.interior();
  const Separable& volume = block.metric.volume();
  return {largest_of(cells, std::multiplies<>(), gas.density, volume),
          largest_of(
              cells,
              [](const Lanes& a, const Lanes& b, const Lanes& c, const Lanes& size) {
                return (abs(a) + abs(b) + abs(c)) * size;
              },
              gas.momentum[0], gas.momentum[1], gas.momentum[2], volume)};
}

Moments<OrderFreeSum> empty_moments(const std::array<double, 2>& contents, double cells,
                                    size_t patterns) {
  const OrderFreeSum mass(contents[0], cells);
  const OrderFreeSum momentum(contents[1], cells);
  return {
      mass, {momentum, momentum, momentum}, {patterns, {{mass, mass, mass}, momentum, mass}}, mass};
}

[[gnu::flatten]] void add_moments(const Block& block, const Inertia& gas, const Patterns& patterns,
                                  Moments<OrderFreeSum>& sums) {
  const int count = block.grid.cells(0);
  for_rows(block.grid.interior(), [&](const Index& start) {
    const SeparableRow volume(block.metric.volume(), start);
    const auto integrate = [&](OrderFreeSum& total, const auto& density) {
      // A copy can stay in registers.
      OrderFreeSum sum = total;
      int i = 0;
      for (; i + kLanes <= count; i += kLanes) sum.add(density(i) * volume(i));
      if (i < count) sum.add(choose(first_lanes(count - i), density(i) * volume(i), 0.0));
      total = sum;
    };
    const auto rho = row_of(gas.density, start);
    const auto momentum = vector_row(gas.momentum, start);
    integrate(sums.mass, rho);
    for (int a = 0; a < 3; ++a) integrate(sums.momentum[a], row_of(gas.momentum[a], start));
    for (size_t n = 0; n < patterns.size(); ++n) {
      const auto f = vector_row(patterns[n], start);
      auto& own = sums.patterns[n];
      for (int a = 0; a < 3; ++a) {
        const auto along = row_of(patterns[n][a], start);
        integrate(own.mean[a], [&](int i) { return rho(i) * along(i); });
      }
      integrate(own.work, [&](int i) { return dot(momentum(i), f(i)); });
      integrate(own.square, [&](int i) { return rho(i) * dot(f(i), f(i)); });
      if (n == 0) continue;
      const auto first = vector_row(patterns[0], start);
      integrate(sums.overlap, [&](int i) { return rho(i) * dot(first(i), f(i)); });
    }
  });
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

[[gnu::flatten]] State Kick::applied(const Block& block, const State& state,
                                     const Patterns& patterns) const {
  const Grid& grid = block.grid;
  State result = state;
  result.momentum = grid.vector_field();
  if (state.energy) result.energy = grid.field();
  const int count = grid.cells(0);
  const std::array<Lanes, 2> size{sizes.front(), sizes.size() > 1 ? sizes.back() : 0.0};
  for_rows(grid.interior(), [&](const Index& start) {
    const auto rho = row_of(state.rho, start);
    for (int a = 0; a < 3; ++a) {
      const auto first = row_of(patterns.front()[a], start);
      const auto last = row_of(patterns.back()[a], start);
      const auto before = row_of(state.momentum[a], start);
      const Lanes common = drift.at(a);
      double* after = result.momentum[a].at(start);
      double* energy = state.energy ? result.energy.at(start) : nullptr;
      const double* so_far = state.energy && a == 0 ? state.energy.at(start) : energy;
      for (int i = 0; i < count; i += kLanes) {
        const Lanes change = size[0] * first(i) + size[1] * last(i) - common;
        const Lanes gain = rho(i) * change;
        if (energy != nullptr)
          store(energy + i, load(so_far + i) + change * (before(i) + kHalf * gain));
        store(after + i, before(i) + gain);
      }
    }
  });
  return result;
}

}  // namespace mhd
