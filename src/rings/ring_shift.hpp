// Moves periodic rings of equal cells along themselves by any distance, and keeps each ring's sum.
// The whole cells are a rotation; the rest is a flux from a parabola in each cell (Mignone et al.
// 2012). Each lane is a ring of its own.
#pragma once

#include "grid/field.hpp"
#include "rings/ring_view.hpp"

namespace mhd {

class RingMover {
 public:
  /// It uses the first so many of the spare rings.
  static constexpr int kRings = 2;

  MHD_INLINE explicit RingMover(const SpareRings& spare) : outflow_(spare[0]), moved_(spare[1]) {}

  /// In cells, toward higher indices.
  MHD_HOST_DEVICE void set_distance(const Lanes& cells);

  /// The `bounded` lanes keep their sign, and get no new extrema at jumps.
  MHD_HOST_DEVICE void shift(RingView values, const LaneMask& bounded);
  /// For a quantity that `carrier` holds, which is not shifted yet and sheds `carried`. The amount
  /// for each unit of the carrier gets no new extrema at jumps.
  MHD_HOST_DEVICE void shift_with(RingView values, RingView carrier, RingView carried);
  /// What left each cell in the last shift, beyond the rotation.
  [[nodiscard]] constexpr const RingView& outflow() const { return outflow_; }
  /// Replaces values by how much of them passes the lower face of each cell in a shift. In the
  /// `exact_mean` lanes, the mean of that is the distance times the ring's mean.
  MHD_HOST_DEVICE void sweep(RingView values, const LaneMask& exact_mean);

 private:
  MHD_HOST_DEVICE void find_outflow(RingView values, const LaneMask& bounded);
  /// `values` and `out` may be the same.
  MHD_HOST_DEVICE void apply_outflow(RingView values, RingView out);

  /// The distance is `turns_` rings, `steps_` cells, and a `fraction_` from 0 to 1.
  Lanes turns_{}, steps_{}, fraction_{};
  RingView outflow_, moved_;
};

/// Shifts the whole rings of a box along axis 1, all by the same distance in cells. The first
/// `bounded` of each row are bounded.
void shift_rings(const View& values, const Box& rings, double distance, int bounded);

}  // namespace mhd
