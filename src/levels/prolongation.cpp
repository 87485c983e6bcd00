#include "levels/prolongation.hpp"

#include "boundaries/ghost_copy.hpp"
#include "boundaries/shearing_boundaries.hpp"
#include "grid/loop.hpp"
#include "state/primitives.hpp"

namespace mhd {
namespace {

/// What the kernels know of the two levels.
struct Split {
  GridView grid;
  bool staggered;
  StateView coarse, fine;
  /// Those of the coarse cells, and that of the fine ones.
  VectorView moments;
  View pressure;
  Separable volume;
  std::array<Separable, 3> areas{}, inverse_widths{}, lever_arms{};
};

/// The fine cells of one coarse cell. The bits of a cell's number are its halves along the axes.
struct Family {
  Index parent;
  int count;
  std::array<Index, 8> cells;
  std::array<double, 8> volumes;
};

MHD_INLINE Family family_of(const Split& split, const Index& parent) {
  Family family{parent, 1 << split.grid.dimensions(), {}, {}};
  for (int n = 0; n < family.count; ++n) {
    family.cells[n] = {2 * parent[0] + n % 2, 2 * parent[1] + n / 2 % 2, 2 * parent[2] + n / 4};
    family.volumes[n] = split.volume[family.cells[n]];
  }
  return family;
}

/// Walsh's transform, which is its own inverse but for a factor of `count`.
MHD_INLINE void transform(std::array<double, 8>& values, int count) {
  for (int bit = 1; bit < count; bit *= 2) {
    for (int n = 0; n < count; ++n) {
      if ((n & bit) != 0) continue;
      const double other = values[n + bit];
      values[n + bit] = values[n] - other;
      values[n] += other;
    }
  }
}

/// The faces start as means, and then change as little as takes the divergence out of each cell.
/// That is a Poisson problem on the family, whose modes are Walsh's functions. It runs on fluxes,
/// so it holds on any grid; on a Cartesian one it gives the formulas of Toth & Roe (2002).
MHD_INLINE void set_inner_faces(const Split& split, const Family& family) {
  const VectorView& faces = split.fine.B;
  const int dimensions = split.grid.dimensions();
  const auto area = [&](int d, const Index& at) { return split.areas[d][at]; };
  std::array<double, 8> outflow{};
  std::array<double, 3> conductance{};
  for (int d = 0; d < dimensions; ++d) {
    for (int n = 0; n < family.count; ++n) {
      if (has(n, d)) continue;
      const Index low = family.cells[n];
      const Index middle = moved(low, d, 1);
      const Index high = moved(low, d, 2);
      const double share = split.grid.widths(d)[low[d]] /
                           (split.grid.widths(d)[low[d]] + split.grid.widths(d)[middle[d]]);
      faces[d][middle] = (1 - share) * faces[d][low] + share * faces[d][high];
      const double flux = faces[d][middle] * area(d, middle);
      outflow[n] += flux - faces[d][low] * area(d, low);
      outflow[n + face(d)] += faces[d][high] * area(d, high) - flux;
      conductance[d] += area(d, middle) * split.inverse_widths[d][low];
    }
  }
  std::array<double, 8> potential = outflow;
  transform(potential, family.count);
  potential[0] = 0;
  for (int mode = 1; mode < family.count; ++mode) {
    double stiffness = 0;
    for (int d = 0; d < dimensions; ++d) stiffness += has(mode, d) ? 2 * conductance[d] : 0;
    potential[mode] /= stiffness * family.count;
  }
  transform(potential, family.count);
  for (int d = 0; d < dimensions; ++d) {
    for (int n = 0; n < family.count; ++n) {
      if (!has(n, d)) continue;
      const Index& middle = family.cells[n];
      faces[d][middle] +=
          conductance[d] * (potential[n] - potential[n - face(d)]) / area(d, middle);
    }
  }
}

/// The velocities change together, as in a rigid motion.
MHD_INLINE void keep_momentum(const Split& split, const Family& family) {
  const StateView& state = split.fine;
  const bool curved = static_cast<bool>(split.moments[0]);
  for (int a = 0; a < 3; ++a) {
    const View& v = state.momentum[a];
    const auto arm = [&](int n) { return curved ? split.lever_arms[a][family.cells[n]] : 1; };
    const double wanted = curved ? split.moments[a][family.parent] / split.coarse.rho[family.parent]
                                 : split.coarse.momentum[a][family.parent];
    double lack = 0;
    double inertia = 0;
    for (int n = 0; n < family.count; ++n) {
      const double mass = state.rho[family.cells[n]] * family.volumes[n];
      lack += mass * (wanted - v[family.cells[n]] * arm(n));
      inertia += mass * arm(n) * arm(n);
    }
    for (int n = 0; n < family.count; ++n) v[family.cells[n]] += lack / inertia * arm(n);
  }
}

/// The concentrations shift together, and draw closer if they would leave their range.
MHD_INLINE void keep_tracers(const Split& split, const Family& family) {
  const StateView& state = split.fine;
  for (size_t t = 0; t < state.tracers.size(); ++t) {
    const View& values = state.tracers[t];
    const double wanted = split.coarse.tracers[t][family.parent];
    double mass = 0;
    double excess = 0;
    double up = 0;
    double down = 0;
    for (int n = 0; n < family.count; ++n) {
      const double rise = values[family.cells[n]] - wanted;
      mass += state.rho[family.cells[n]] * family.volumes[n];
      excess += state.rho[family.cells[n]] * family.volumes[n] * rise;
      up = std::max(up, rise);
      down = std::max(down, -rise);
    }
    if (excess == 0) continue;
    const double shift = excess / mass;
    const double share = shift > 0 ? down / (down + shift) : up / (up - shift);
    for (int n = 0; n < family.count; ++n) {
      double& value = values[family.cells[n]];
      value = wanted + share * (value - wanted - shift);
    }
  }
}

MHD_KERNEL void keep_totals(const Index& parent, const Split& split) {
  const Family family = family_of(split, parent);
  if (split.staggered) set_inner_faces(split, family);
  keep_momentum(split, family);
  keep_tracers(split, family);
}

/// The slopes of the velocity and of the field hold energy, which the gas gives from its pressure.
MHD_KERNEL void keep_energy(const Index& parent, const Split& split) {
  const Family family = family_of(split, parent);
  double lack = 0;
  double thermal = 0;
  for (int n = 0; n < family.count; ++n) {
    lack += family.volumes[n] *
            (split.coarse.energy[family.parent] - split.fine.energy[family.cells[n]]);
    thermal += family.volumes[n] * split.pressure[family.cells[n]];
  }
  for (int n = 0; n < family.count; ++n)
    split.fine.energy[family.cells[n]] += lack * (split.pressure[family.cells[n]] / thermal);
}

}  // namespace

std::vector<Variable> Carried::variables(const Model& model) const {
  std::vector<Variable> all = state.variables(model);
  for (const Field& more : {pressure, moments[0], moments[1], moments[2]}) {
    if (more) all.push_back({more});
  }
  return all;
}

Carried Carried::like(const Model& model, const std::function<Field()>& make) const {
  Carried other = *this;
  other.state = state_like(model, state, make);
  const auto renew = [&](Field& field) { field = field ? make() : Field(); };
  renew(other.pressure);
  std::ranges::for_each(other.moments, renew);
  return other;
}

Prolongation::Prolongation(const Block& block, const LevelInterpolator& interpolator,
                           Carried coarse, std::vector<Box> cells)
    : block_(block),
      interpolator_(interpolator),
      coarse_(std::move(coarse)),
      cells_(std::move(cells)) {
  // The total energy is still needed.
  State gas = coarse_.state;
  if (gas.energy) gas.energy = interpolator.coarse_field();
  to_primitives(block, gas, block.grid.grown(coarsened(block.grid.interior()), 1));
  // What has slid past the boundaries of a shearing box keeps its smooth peaks, and so leaves its
  // range.
  for (const int side : sheared_sides(block.grid)) {
    const Box all = block.grid.grown(coarsened(block.grid.interior()), 1);
    const int ghost = side == 0 ? -1 : all.hi[0] - 1;
    for (const Field& tracer : gas.tracers)
      copy_images(tracer, tracer, 0, all, {{ghost, ghost + 1 - 2 * side, 1}});
  }
}

void Prolongation::interpolate(const Carried& fine) const {
  const auto primitives = [&](const Carried& all) {
    State state = all.state;
    state.energy = all.pressure;
    return state.variables(block_.model);
  };
  const std::vector<Variable> from = primitives(coarse_);
  const std::vector<Variable> to = primitives(fine);
  for (const Box& cells : cells_) {
    const Box parts = refined(cells, block_.grid.dimensions());
    for (size_t v = 0; v < to.size(); ++v)
      interpolator_.prolong_limited(from[v].values, block_.grid.points(parts, to[v].location),
                                    to[v]);
  }
}

void Prolongation::complete(const Carried& fine) const {
  const State& state = fine.state;
  const Metric& metric = block_.metric;
  Split split{block_.grid,     block_.model.staggered, coarse_.state,  state,
              coarse_.moments, fine.pressure,          metric.volume()};
  for (int a = 0; a < 3; ++a) {
    split.areas[a] = metric.divergence(a).weight;
    split.inverse_widths[a] = metric.inverse_width(a);
    if (coarse_.moments[a]) split.lever_arms[a] = metric.scale_factor(a, kCentre);
  }
  for (const Box& cells : cells_) {
    launch<keep_totals>(cells, split);
    const Box parts = refined(cells, block_.grid.dimensions());
    if (state.energy) copy(fine.pressure, state.energy, parts);
    from_primitives(block_, state, parts);
    if (state.energy) launch<keep_energy>(cells, split);
  }
}

}  // namespace mhd
