#include "terms/gravity/gravity_sweep.hpp"

namespace mhd {
namespace {

/// For each cell: `length(distance from its centroid to a face, width)` over the gap at that face.
template <class Length>
AxisTable over_gap(const Block& block, int d, int side, const Length& length) {
  const Grid& grid = block.grid;
  const AxisTable gaps = block.metric.gaps(d, d);
  return grid.table(d, [&](int i) {
    const double offset = block.metric.centroids(d)[i] - grid.coordinates(d, kCentre)[i];
    const double to_face = grid.widths(d)[i] / 2 + (1 - 2 * side) * offset;
    return length(to_face, grid.widths(d)[i]) / gaps[std::min(i + side, grid.cells(d))];
  });
}

}  // namespace

AxisTable slope_weights(const Block& block, int d, int side) {
  return over_gap(block, d, side, [](double to_face, double width) { return 1 - to_face / width; });
}

GravitySweep::GravitySweep(const Block& block) : block_(block) {
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      slope_[d][side] = inverse(block.metric.scale_factor(d, kCentre));
      slope_[d][side].factors[d] = slope_weights(block, d, side);
      within_[d][side] = block.metric.measure(0, kCentre);
      within_[d][side].factors[d] =
          over_gap(block, d, side, [](double to_face, double) { return to_face; });
    }
  }
}

[[gnu::flatten]] void GravitySweep::add(std::span<const Pull> pulls, std::span<const Work> works,
                                        const Field& orbit, const State& state) const {
  const Grid& grid = block_.grid;
  for_rows(grid.interior(), [&](const Index& start) {
    for (int d = 0; d < grid.dimensions(); ++d) {
      for (const Pull& pull : pulls) add_pull(pull, d, start, orbit, state);
      for (const Work& work : works) {
        if (grid.uniform()) {
          add_work<true>(work, d, start, state.energy.at(start));
        } else {
          add_work<false>(work, d, start, state.energy.at(start));
        }
      }
    }
  });
}

/// The slope is interpolated between the two faces. With the Laplacian of those same slopes, the
/// force on a uniform grid is the divergence of a stress, and conserves momentum.
void GravitySweep::add_pull(const Pull& pull, int d, const Index& start, const Field& orbit,
                            const State& state) const {
  const SeparableRow below(slope_[d][0], start);
  const SeparableRow above(slope_[d][1], start);
  const double* phi = pull.potential.at(start);
  const std::ptrdiff_t step = pull.potential.stride(d);
  const double* rho = pull.density.at(start);
  const double* recoil = pull.recoil == nullptr ? nullptr : pull.recoil->at(d, start);
  double* momentum = state.momentum[d].at(start);
  const bool orbits = orbit && state.energy && d == block_.grid.azimuth();
  const int count = block_.grid.cells(0);
  const double dt = pull.dt;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes own = load(phi + i);
    Lanes fall = below(i) * (load(phi + i - step) - own) + above(i) * (own - load(phi + i + step));
    if (recoil != nullptr) fall += load(recoil + i);
    const Lanes gain = (dt * load(rho + i)) * fall;
    store(momentum + i, load(momentum + i) + gain);
    if (!orbits) continue;
    double* energy = state.energy.at(start) + i;
    store(energy, load(energy) + gain * load(orbit.at(start) + i));
  }
}

/// What the mass loses on its way through the cell, so that the sum with rho times the potential is
/// conserved.
template <bool Uniform>
void GravitySweep::add_work(const Work& work, int d, const Index& start, double* energy) const {
  const DifferenceRow<Uniform> divergence(block_.metric.divergence(d), start);
  const SeparableRow below(within_[d][0], start);
  const SeparableRow above(within_[d][1], start);
  const double* in = work.mass_flux[d].at(start);
  const double* out = work.mass_flux[d].at(moved(start, d, 1));
  const std::ptrdiff_t step = work.now.stride(d);
  const auto phi = [now = work.now.at(start), before = work.before.at(start), share = work.share](
                       std::ptrdiff_t i) { return load(now + i) + share * load(before + i); };
  const int count = block_.grid.cells(0);
  const double dt = work.dt;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes own = phi(i);
    const Lanes lower = load(in + i) * (own - phi(i - step));
    const Lanes upper = load(out + i) * (own - phi(i + step));
    const Lanes gain = Uniform ? (0.5 * dt) * divergence(lower, upper, i)
                               : dt * divergence(below(i) * lower, above(i) * upper, i);
    store(energy + i, load(energy + i) + gain);
  }
}

}  // namespace mhd
