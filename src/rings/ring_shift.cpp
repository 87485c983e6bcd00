#include "rings/ring_shift.hpp"

#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// The mean over the upper share `f` of a cell, under the parabola with these values on its faces.
MHD_INLINE Lanes upper_mean(const Lanes& mean, const FaceValues<Lanes>& faces, const Lanes& f) {
  const Lanes rest = 1.0 - f;
  return mean + rest * (rest * (faces.upper - mean) - f * (faces.lower - mean));
}

MHD_INLINE std::array<Lanes, 5> around(const RingView& ring, int j) {
  return {ring[j - 2], ring[j - 1], ring[j], ring[j + 1], ring[j + 2]};
}

struct EvenWeights {
  MHD_INLINE Lanes operator()(int n) const {
    constexpr std::array kWeights = Parabolic::kUniform;
    return kWeights[n];
  }
};

MHD_HOST_DEVICE void shift_evenly(const Run& run, const RingScratch& scratch, View values,
                                  double distance, int bounded) {
  SpareRings spare = scratch.at(run.start);
  RingMover mover(spare.take(RingMover::kRings));
  const RingView ring = spare.take();
  mover.set_distance(distance);
  for (const int i : run) {
    ring.read(values.at(run.at(i)), values.stride(1));
    mover.shift(ring, first_lanes(bounded - run.at(i)[0]));
    ring.write(values.at(run.at(i)), values.stride(1));
  }
}

}  // namespace

MHD_HOST_DEVICE void RingMover::set_distance(const Lanes& cells) {
  const Lanes distance = choose(abs(cells) < Lanes(1e15), cells, Lanes(0.0));
  const Lanes whole = floor(distance);
  const double n = moved_.cells();
  fraction_ = distance - whole;
  turns_ = floor(whole / n);
  steps_ = whole - turns_ * n;
}

[[gnu::flatten]] MHD_HOST_DEVICE void RingMover::find_outflow(RingView values,
                                                              const LaneMask& bounded) {
  const bool any_free = !everywhere(bounded);
  const bool any_bounded = anywhere(bounded);
  for (int j = 0, n = values.cells(); j < n; ++j) {
    FaceValues<Lanes> faces{0.0, 0.0};
    if (any_bounded)
      faces = Parabolic::faces<true, Range::one_sign>(around(values, j), EvenWeights());
    if (any_free) {
      const auto free = Parabolic::unlimited(around(values, j), EvenWeights());
      faces = {choose(bounded, faces.lower, values[j] + free.lower),
               choose(bounded, faces.upper, values[j] + free.upper)};
    }
    outflow_[j] = fraction_ * upper_mean(values[j], faces, fraction_);
  }
}

[[gnu::flatten]] MHD_HOST_DEVICE void RingMover::apply_outflow(RingView values, RingView out) {
  const int n = values.cells();
  outflow_.close();
  for (int j = 0; j < n; ++j) moved_[j] = values[j] + (outflow_[j - 1] - outflow_[j]);
  // Neighbouring rings mostly rotate alike, so there are few distinct steps in a vector.
  LaneMask done(false);
  while (!everywhere(done)) {
    const double step = largest(choose(done, Lanes(0.0), steps_));
    const LaneMask chosen = steps_ == Lanes(step);
    for (int j = 0, to = static_cast<int>(step); j < n; ++j, to = to + 1 == n ? 0 : to + 1)
      out[to] = choose(chosen, moved_[j], out[to]);
    done = done || chosen;
  }
}

MHD_HOST_DEVICE void RingMover::shift(RingView values, const LaneMask& bounded) {
  find_outflow(values, bounded);
  apply_outflow(values, values);
}

[[gnu::flatten]] MHD_HOST_DEVICE void RingMover::shift_with(RingView values, RingView carrier,
                                                            RingView carried) {
  const int n = values.cells();
  const RingView concentration = moved_;
  for (int j = -2; j < n + 2; ++j) concentration[j] = values[j] / carrier[j];
  for (int j = 0; j < n; ++j) {
    const auto faces = Parabolic::faces<true, Range::any>(around(concentration, j), EvenWeights());
    outflow_[j] = carried[j] * upper_mean(concentration[j], faces, carried[j] / carrier[j]);
  }
  apply_outflow(values, values);
}

[[gnu::flatten]] MHD_HOST_DEVICE void RingMover::sweep(RingView values,
                                                       const LaneMask& exact_mean) {
  const int n = values.cells();
  find_outflow(values, LaneMask(true));
  Lanes passed = 0.0;
  Lanes excess = 0.0;
  for (int j = 0; j < n; ++j) {
    excess += outflow_[j] - fraction_ * values[j];
    const Lanes behind(static_cast<double>(n - 1 - j));
    passed += (turns_ + choose(behind < steps_, Lanes(1.0), Lanes(0.0))) * values[j] +
              choose(behind == steps_, outflow_[j], Lanes(0.0));
  }
  passed -= choose(exact_mean, excess / static_cast<double>(n), Lanes(0.0));
  // The shifted values take the place of the outflow, which is no longer needed by then.
  apply_outflow(values, outflow_);
  for (int j = 0; j < n; ++j) {
    const Lanes lost = values[j] - outflow_[j];
    values[j] = passed;
    passed += lost;
  }
}

void shift_rings(const View& values, const Box& rings, double distance, int bounded) {
  const Box first = rings.layer(1, 0);
  launch<shift_evenly>(first, RingMemory(first, rings.size(1), RingMover::kRings + 1), values,
                       distance, rings.lo[0] + bounded);
}

}  // namespace mhd
