#include "terms/gravity/gravity_stress.hpp"

#include <numbers>

#include "base/dispatch.hpp"
#include "grid/tiles.hpp"
#include "terms/gravity/conductance.hpp"

namespace mhd {
namespace {

using Gas = GravityStress::Gas;
using Sums = GravityStress::Sums;

/// The flux of the momentum along a through the lower face of a cell along d, times its area.
MHD_INLINE double flux(const StressWeights& weights, const Gas& gas, int d, int a,
                       const Index& at) {
  const View& phi = gas.potential;
  const auto rise = [&](int axis, const Index& to) { return phi[to] - phi[moved(to, axis, -1)]; };
  const Index below = moved(at, d, -1);
  const double outflow = weights.conductance[d][at] * rise(d, at);
  if (a != d) {
    double slope = 0;
    for (int side = 0; side < 2; ++side) {
      // Across the axis, only a block's own cells have ghosts.
      const Index own = moved(at[d] == 0 ? at : below, a, side);
      const double mean = weights.conductance[a][own] == 0
                              ? rise(a, own)
                              : (rise(a, moved(at, a, side)) + rise(a, moved(below, a, side))) / 2;
      slope += weights.slope[a][side][at[a]] * mean;
    }
    return outflow * slope / weights.four_pi_g;
  }
  double across = 0;
  const AxisTable& widths = weights.grid.widths(d);
  for (int b = 0; b < weights.grid.dimensions(); ++b) {
    for (int side = 0; b != d && side < 2; ++side) {
      const Index upper = moved(at, b, side);
      const Index lower = moved(below, b, side);
      across += (weights.conductance[b][upper] / widths[at[d]] +
                 weights.conductance[b][lower] / widths[below[d]]) *
                (rise(b, upper) * rise(b, lower));
    }
  }
  return (outflow * rise(d, at) / weights.gaps[d][at[d]] - across / 4) / (2 * weights.four_pi_g) +
         gas.mean * weights.area[d][at] * (phi[at] + phi[below]) / 2;
}

MHD_KERNEL void record_stress(const Index& at, const StressWeights& weights, const Gas& gas,
                              const BorderValues& border) {
  for (int a = 0; a < border.slots; ++a)
    border.at(at)[a] = flux(weights, gas, border.axis, a, at) / weights.area[border.axis][at];
}

/// Adds the force in a cell, per volume, by which the stresses of two levels differ.
MHD_KERNEL void add_mismatch(const Index& at, const FluxCorrections& corrections,
                             const VectorView& forces) {
  for (int a = 0; a < corrections.changes.slots; ++a)
    forces[a][corrections.cell(at)] += corrections.loss(at, a);
}

/// A sum for each eighth cell of a row, so that the order does not depend on the number of lanes.
using Columns = std::array<double, kRowAlignment>;

MHD_INLINE double total_of(const Columns& sums) {
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/// The place is the number of a part. Its cells are added up in their order, which no block
/// changes.
template <int Dim>
MHD_KERNEL void sum_part(const Index& place, const StressWeights& weights, const Gas& gas,
                         const VectorView& mismatch, std::span<const GravityStress::Part> parts,
                         std::span<Sums> sums) {
  const Box& cells = parts[place[0]].cells;
  struct Totals {
    Columns inertia{}, force{}, unbalanced{};
  };
  std::array<Totals, Dim> totals;
  const int count = cells.size(0);
  const double per_four_pi_g = 1 / weights.four_pi_g;
  for_rows(cells, [&](const Index& start) {
    const double* phi = gas.potential.at(start);
    for (const int i : Vectors{count}) {
      const Lanes own = load(phi + i);
      const Lanes volume = SeparableRow(weights.volume, start)(i);
      const Lanes mass = load(gas.density.at(start) + i) * volume;
      Lanes outflow = 0.0;
      std::array<Lanes, Dim> pull;
      unroll<Dim>([&](auto d) {
        const Lanes below = load(phi + i - gas.potential.stride(d)) - own;
        const Lanes above = load(phi + i + gas.potential.stride(d)) - own;
        outflow += SeparableRow(weights.conductance[d], start)(i) * below +
                   SeparableRow(weights.conductance[d], moved(start, d, 1))(i) * above;
        const auto weight = [&](int side) {
          const double& first = weights.slope[d][side][start[d]];
          return d == 0 ? load(&first + i) : Lanes(first);
        };
        pull[d] = weight(0) * below - weight(1) * above;
      });
      const Lanes unseen = mass - gas.mean * volume - per_four_pi_g * outflow;
      const auto add = [i, inside = first_lanes(count - i)](Columns& sums, const Lanes& value) {
        double* sum = &sums[i % kRowAlignment];
        store(sum, load(sum) + choose(inside, value, Lanes(0.0)));
      };
      unroll<Dim>([&](auto d) {
        const Lanes border = mismatch[d] ? load(mismatch[d].at(start) + i) : Lanes(0.0);
        add(totals[d].inertia, mass * SeparableRow(weights.lever[d], start)(i));
        add(totals[d].force, mass * pull[d]);
        add(totals[d].unbalanced, unseen * pull[d] + volume * border);
      });
    }
  });
  for (int d = 0; d < Dim; ++d) {
    sums[d * (sums.size() / Dim) + parts[place[0]].number] = {
        total_of(totals[d].inertia), total_of(totals[d].force), total_of(totals[d].unbalanced)};
  }
}

}  // namespace

GravityStress::GravityStress(const Block& block, double G)
    : block_(block),
      weights_{block.grid, 4 * std::numbers::pi * G, block.metric.volume()},
      borders_(block, block.grid.dimensions(), [&](int d, int /*slot*/) {
        return conserving(block.metric.divergence(d), block.metric.volume());
      }) {
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    weights_.area[d] = block.metric.divergence(d).weight;
    weights_.conductance[d] = conductance(block.metric, d);
    weights_.lever[d] = block.metric.scale_factor(d, kCentre);
    weights_.gaps[d] = block.metric.gaps(d, d);
    weights_.slope[d] = {slope_weights(block, d, 0), slope_weights(block, d, 1)};
  }
}

void GravityStress::record(const Gas& gas) const {
  borders_.for_borders(block_.grid.interior(), [&](const Box& faces, const BorderValues& border) {
    launch<record_stress>(faces, weights_, gas, border);
  });
}

void GravityStress::sum(const Gas& gas, std::span<const Part> parts, std::span<Sums> sums) const {
  const Grid& grid = block_.grid;
  VectorField mismatch;
  if (std::ranges::any_of(block_.borders.faces, &Border::finer)) {
    for (int a = 0; a < grid.dimensions(); ++a)
      fill(mismatch[a] = grid.field(), grid.interior(), 0);
    borders_.correct_cells<add_mismatch>(mismatch);
  }
  dispatch_dimensions(grid.dimensions(), [&](auto dim) {
    launch<sum_part<decltype(dim)::value>>(places_in(parts), weights_, gas, mismatch, parts, sums);
  });
}

}  // namespace mhd
