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

GravitySweep::GravitySweep(const Block& block) : grid_(block.grid) {
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    divergence_[d] = block.metric.divergence(d);
    for (int side = 0; side < 2; ++side) {
      slope_[d][side] = inverse(block.metric.scale_factor(d, kCentre));
      slope_[d][side].factors[d] = slope_weights(block, d, side);
      within_[d][side] = block.metric.measure(0, kCentre);
      within_[d][side].factors[d] =
          over_gap(block, d, side, [](double to_face, double) { return to_face; });
    }
  }
}

void GravitySweep::add(std::span<const Pull> pulls, std::span<const Work> works, const View& orbit,
                       const State& state) const {
  launch<&GravitySweep::add_along>(grid_.interior(), *this, pulls, works, orbit, state);
}

MHD_KERNEL void GravitySweep::add_along(const Run& run, std::span<const Pull> pulls,
                                        std::span<const Work> works, View orbit,
                                        const StateView& state) const {
  for (int d = 0; d < grid_.dimensions(); ++d) {
    for (const Pull& pull : pulls) add_pull(run, pull, d, orbit, state);
    for (const Work& work : works) {
      if (grid_.uniform()) {
        add_work<true>(run, work, d, state.energy.at(run.start));
      } else {
        add_work<false>(run, work, d, state.energy.at(run.start));
      }
    }
  }
}

/// The slope is interpolated between the two faces. With the Laplacian of those same slopes, the
/// force on a uniform grid is the divergence of a stress, and conserves momentum.
MHD_HOST_DEVICE void GravitySweep::add_pull(const Run& run, const Pull& pull, int d,
                                            const View& orbit, const StateView& state) const {
  const Index& start = run.start;
  const SeparableRow below(slope_[d][0], start);
  const SeparableRow above(slope_[d][1], start);
  const double* phi = pull.potential.at(start);
  const std::ptrdiff_t step = pull.potential.stride(d);
  const double* rho = pull.density.at(start);
  const View& recoils = pull.recoil.acceleration[d];
  const double* recoil = recoils ? recoils.at(pull.recoil.place(start)) : nullptr;
  double* momentum = state.momentum[d].at(start);
  const bool orbits = orbit && state.energy && d == grid_.azimuth();
  const double dt = pull.dt;
  for (const int i : run) {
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
MHD_HOST_DEVICE void GravitySweep::add_work(const Run& run, const Work& work, int d,
                                            double* energy) const {
  const Index& start = run.start;
  const DifferenceRow<Uniform> divergence(divergence_[d], start);
  const SeparableRow below(within_[d][0], start);
  const SeparableRow above(within_[d][1], start);
  const double* in = work.mass_flux[d].at(start);
  const double* out = work.mass_flux[d].at(moved(start, d, 1));
  const std::ptrdiff_t step = work.now.stride(d);
  const auto phi = [now = work.now.at(start), before = work.before.at(start), share = work.share](
                       std::ptrdiff_t i) { return load(now + i) + share * load(before + i); };
  const double dt = work.dt;
  for (const int i : run) {
    const Lanes own = phi(i);
    const Lanes lower = load(in + i) * (own - phi(i - step));
    const Lanes upper = load(out + i) * (own - phi(i + step));
    const Lanes gain = Uniform ? (0.5 * dt) * divergence(lower, upper, i)
                               : dt * divergence(below(i) * lower, above(i) * upper, i);
    store(energy + i, load(energy + i) + gain);
  }
}

}  // namespace mhd
