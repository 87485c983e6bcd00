// Splits a small difference of two states into the magnetosonic and Alfven waves that enter and
// leave through a boundary of the grid.
//
// Each variable is scaled to a velocity: the compression x as c x, and the field as B / sqrt(rho).
// With V for the velocity and Y for the compression and the field along the end, the equations in
// the frame of the gas are
//
//     dY/dt + M dV/dn = 0,    dV/dt + M^T dY/dn = 0.
//
// Write M = U S, with U a rotation and S symmetric. Then z = (V +- U^T Y) / 2 move with +-S, whose
// eigenvalues are the fast, the slow and the Alfven speed. No eigenvector is needed, so nothing
// is singular where those speeds meet.
#pragma once

#include "base/simd.hpp"

namespace mhd {

/// Along the outward normal, and then along the end. `strain` is Y.
struct Disturbance {
  std::array<Lanes, 3> velocity, strain;
};

class EnteringWaves {
 public:
  /// For gas that moves outward at `speed`, and has this Alfven velocity.
  MHD_INLINE EnteringWaves(const Lanes& speed, const Lanes& sound,
                           const std::array<Lanes, 3>& alfven)
      : speed_(speed),
        onset_(-100.0 / sound),
        sign_(choose(alfven[0] > Lanes(0.0), Lanes(-1.0), Lanes(1.0))) {
    const Lanes normal = abs(alfven[0]);
    const Lanes along = sqrt(square(alfven[1]) + square(alfven[2]));
    along_ = {choose(along > Lanes(0.0), alfven[1] / along, Lanes(1.0)),
              ratio_or_zero(alfven[2], along)};
    const Lanes sum = sqrt(square(sound + normal) + square(along));
    const Lanes gap = sqrt(square(sound - normal) + square(along));
    turn_ = {(sound + normal) / sum, along / sum};
    mirror_ = {ratio_or_zero(turn_[0] * (sound - normal) + turn_[1] * along, gap),
               ratio_or_zero(turn_[0] * along - turn_[1] * (sound - normal), gap)};
    const Lanes fast = 0.5 * (sum + gap);
    waves_ = {fast, sound * normal / fast, normal};
  }

  [[nodiscard]] constexpr const Lanes& fast() const { return waves_[0]; }

  /// The share in which a wave counts as entering, at this speed outward. It rises over a narrow
  /// range, so that round-off does not decide for one that stands still.
  [[nodiscard]] MHD_INLINE Lanes entering_share(const Lanes& outward) const {
    return min(max(outward * onset_, Lanes(0.0)), Lanes(1.0));
  }

  /// The compression c x, between two bounds, with which the least energy enters. The disturbance
  /// has none so far.
  [[nodiscard]] MHD_INLINE Lanes quietest_compression(const Disturbance& rest, const Lanes& a,
                                                      const Lanes& b) const {
    const Pair unit = split({{0.0, 0.0, 0.0}, {1.0, 0.0, 0.0}});
    const Pair pushed = weighed(unit, [](const Lanes& speed) { return inward(speed); });
    const Lanes best = -ratio_or_zero(product(pushed, split(rest)), product(pushed, unit));
    return min(max(best, min(a, b)), max(a, b));
  }

  /// The share by which more energy enters than leaves, or zero.
  [[nodiscard]] MHD_INLINE Lanes surplus(const Disturbance& all) const {
    const Pair z = split(all);
    const Lanes in = product(z, weighed(z, [](const Lanes& speed) { return inward(speed); }));
    const Lanes out = product(z, weighed(z, [](const Lanes& speed) { return inward(-speed); }));
    return ratio_or_zero(max(in - out, Lanes(0.0)), in);
  }

  /// A share of those waves of a disturbance that go outward (1) or inward (-1).
  [[nodiscard]] MHD_INLINE Disturbance passing(const Disturbance& all, double way,
                                               const Lanes& share) const {
    const Pair z = weighed(
        split(all), [&](const Lanes& speed) { return share * entering_share(-way * speed); });
    const auto [vt, vb] =
        turned(along_, sign_ * (z[0][1] + z[1][1]), sign_ * (z[0][2] + z[1][2]), 1);
    const auto [x, along] = turned(turn_, z[0][0] - z[1][0], z[0][1] - z[1][1], 1);
    const auto [bt, bb] = turned(along_, along, z[0][2] - z[1][2], 1);
    return {{z[0][0] + z[1][0], vt, vb}, {x, bt, bb}};
  }

 private:
  using Triple = std::array<Lanes, 3>;
  /// The two z. Their components lie along the normal, the field along the end, and across both.
  using Pair = std::array<Triple, 2>;

  MHD_INLINE static Lanes inward(const Lanes& speed) { return max(-speed, Lanes(0.0)); }

  /// By the angle that has this cosine and sine, forward (1) or back (-1).
  MHD_INLINE static std::array<Lanes, 2> turned(const std::array<Lanes, 2>& angle, const Lanes& a,
                                                const Lanes& b, double way) {
    return {angle[0] * a - way * angle[1] * b, angle[0] * b + way * angle[1] * a};
  }

  MHD_INLINE static Lanes product(const Pair& a, const Pair& b) {
    const auto of = [&](int n) {
      return a[n][0] * b[n][0] + a[n][1] * b[n][1] + a[n][2] * b[n][2];
    };
    return of(0) + of(1);
  }

  [[nodiscard]] MHD_INLINE Pair split(const Disturbance& all) const {
    const auto [vt, vb] = turned(along_, sign_ * all.velocity[1], sign_ * all.velocity[2], -1);
    const auto [along, across] = turned(along_, all.strain[1], all.strain[2], -1);
    const auto [first, second] = turned(turn_, all.strain[0], along, -1);
    const Triple v{all.velocity[0], vt, vb};
    const Triple y{first, second, across};
    const auto z = [&](double way) {
      return Triple{0.5 * (v[0] + way * y[0]), 0.5 * (v[1] + way * y[1]),
                    0.5 * (v[2] + way * y[2])};
    };
    return {z(1), z(-1)};
  }

  /// Multiplies each wave by a function of its speed outward.
  template <class Weight>
  [[nodiscard]] MHD_INLINE Pair weighed(const Pair& z, const Weight& weight) const {
    const auto apply = [&](const Triple& one, double way) {
      const auto of = [&](int n) { return weight(speed_ + way * waves_[n]); };
      const Lanes extra = 0.5 * (of(0) - of(1));
      return Triple{of(1) * one[0] + extra * ((1.0 + mirror_[0]) * one[0] + mirror_[1] * one[1]),
                    of(1) * one[1] + extra * (mirror_[1] * one[0] + (1.0 - mirror_[0]) * one[1]),
                    of(2) * one[2]};
    };
    return {apply(z[0], 1), apply(z[1], -1)};
  }

  Lanes speed_, onset_;
  /// Of the velocity along the end, so that M has no negative entry.
  Lanes sign_;
  /// The direction of the field along the end; U; and the first row of the reflection that leaves
  /// the fast wave and reverses the slow one.
  std::array<Lanes, 2> along_, turn_, mirror_;
  /// The fast, the slow and the Alfven speed.
  Triple waves_;
};

}  // namespace mhd
