// The exact solution of dq/dt = (target - q)/tau + f, for a target that is linear in time and a
// constant f.
#pragma once

#include "base/elementary.hpp"

namespace mhd {

/// Over that many `lifetimes`, q gains `gap` times what it first lacked of the target, `drift`
/// times the target's change, and `yield` times the change that f alone would make.
struct Relaxing {
  MHD_INLINE explicit Relaxing(const Lanes& lifetimes)
      : gap(-expm1(-lifetimes)),
        yield(choose(lifetimes > Lanes(0.0), gap / lifetimes, Lanes(1.0))),
        drift(1.0 - yield) {}

  /// The q that starts as `first`, and would be `forced` without its target. As a sum of positive
  /// parts, it keeps a target that is far below the value.
  [[nodiscard]] MHD_INLINE Lanes of(const Lanes& first, const Lanes& forced,
                                    const Lanes& first_target, const Lanes& last_target) const {
    return (1.0 - gap) * first + (gap - drift) * first_target + drift * last_target +
           yield * (forced - first);
  }

  Lanes gap, yield, drift;
};

/// A forcing that takes from a positive quantity cannot go on when little of it is left. It leaves
/// at least this share of what either it or the stiff term would leave alone. Resolved flow stays
/// far above that.
inline constexpr double kLeastLeft = 0.5;

MHD_INLINE Lanes kept_positive(const Lanes& value, const Lanes& forced, const Lanes& first_target,
                               const Lanes& last_target) {
  return max(value, kLeastLeft * min(forced, min(first_target, last_target)));
}

}  // namespace mhd
