#include "hyperbolic/tracer_bounds.hpp"

#include "grid/operators.hpp"
#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// How many cells the range is taken from, on each side. The gas crosses less than one in a step.
constexpr int kReach = 2;
constexpr double kRoundOff = 1e-15;

}  // namespace

TracerBounds::TracerBounds(const Mesh& mesh, Boundaries& boundaries, const Settings& settings)
    : mesh_(mesh),
      boundaries_(boundaries),
      neighbourhood_(mesh, boundaries),
      keeps_extrema_(settings.scheme.reconstruction != Reconstruction::linear),
      dilutes_(settings.physics.sources && !settings.physics.sources->mass.is_zero()) {}

/// A smooth maximum that moves from between two cells into one raises that cell's mean.
[[gnu::flatten]] void TracerBounds::raise_smooth_maxima(Field& values, double sign) const {
  const Grid& grid = mesh_.grid;
  const Field raised = grid.field();
  copy(values, raised, grid.grown(grid.interior(), kReach));
  for_rows(grid.interior(), [&](const Index& start) {
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const double* middle = values.at(start) + i;
      Lanes rise = 0.0;
      for (int d = 0; d < grid.dimensions(); ++d) {
        std::array<Lanes, 5> f;
        unroll<5>([&](auto c) { f[c] = sign * load(middle + (c - 2) * values.stride(d)); });
        const auto [share, bend] = smoothness<Range::fraction>(f);
        rise += share * max(-sign * bend, Lanes(0.0));
      }
      // Along each axis the rise leaves half of the way to 0 and to 1.
      store_where(first_lanes(grid.cells(0) - i), raised.at(start) + i,
                  load(middle) + rise / std::max(4.0, 2.0 * grid.dimensions()));
    }
  });
  values = raised;
}

Field TracerBounds::ceiling(const State& base, const State& from, size_t tracer,
                            double sign) const {
  const Grid& grid = mesh_.grid;
  const Box all = grid.grown(grid.interior(), kReach);
  const double least = dilutes_ ? 0 : std::numeric_limits<double>::lowest();
  Field values = grid.field();
  evaluate(
      all, values,
      [&](const Lanes& amount, const Lanes& rho) { return max(sign * amount / rho, Lanes(least)); },
      base.tracers[tracer], base.rho);
  if (keeps_extrema_) raise_smooth_maxima(values, sign);
  boundaries_.fill_scalar(values, kReach, Boundaries::Keep::prescribed);
  // What a boundary lets in may change within the step.
  for (const Box& ghosts : grid.prescribed_ghosts(all, kReach)) {
    for_each(ghosts, [&](const Index& at) {
      values[at] = std::max(values[at], sign * from.tracers[tracer][at] / from.rho[at]);
    });
  }
  return neighbourhood_.largest(values, kReach);
}

void TracerBounds::restore(const State& base, const State& from, const State& out) const {
  const Box cells = mesh_.grid.interior();
  for (size_t n = 0; n < out.tracers.size(); ++n) {
    for (const double sign : {-1.0, 1.0}) {
      const Field room = ceiling(base, from, n, sign);
      evaluate(
          cells, room,
          [&](const Lanes& most, const Lanes& amount, const Lanes& rho) {
            const Lanes left = most * rho - sign * amount;
            return choose(rho > Lanes(0.0) && abs(left) > kRoundOff * abs(amount), left,
                          Lanes(0.0));
          },
          room, out.tracers[n], out.rho);
      if (const Field gain = neighbourhood_.settle_debts(room))
        add_scaled(gain, -sign, out.tracers[n], out.tracers[n], cells);
    }
  }
}

}  // namespace mhd
