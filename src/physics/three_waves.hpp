// A cheap flux for a predictor: two fast waves and a contact, as in HLLC (Toro, Spruce & Speares
// 1994), with the tension of the field beside them. A contact or a shear layer that stands still
// is not smeared, so the thin side of one is never credited with its neighbour's mass.
#pragma once

#include "physics/hlld.hpp"

namespace mhd {

/// A bound on a cell's fast speed that takes no root at a face. The speed across the field would be
/// one too, but is up to 41% too high along it. The predictor would then reverse the shortest waves
/// in long steps, and the corrector would amplify them. This one is at most 24% too high.
template <class T>
struct FastBound {
  /// The normal field of a face can exceed that of its cell, so the bound keeps its least value.
  [[nodiscard]] MHD_INLINE T along(const T& normal_field) const {
    return max(minus_product(across, slowing, square(normal_field)), 0.875 * across);
  }

  T across, slowing;
};

/// With S = c^2 + v_A^2, the fast speed is at most sqrt(S) (1 - c^2 v_An^2 / (2 S^2)).
template <class T>
MHD_INLINE FastBound<T> fast_bound_of(const T& sound_squared, const T& field_squared,
                                      const T& inverse_rho) {
  const T sum = plus_product(sound_squared, field_squared, inverse_rho);
  const T across = sqrt(sum);
  const T inverse = 1.0 / sum;
  return {across, (0.5 * sound_squared * inverse) * (across * inverse) * inverse_rho};
}

/// A fan that holds the face itself. At a supersonic face, the jump conditions then give the upwind
/// flux. `fast` is a bound on the fast speed of both sides.
template <class T, bool Ideal>
MHD_INLINE Fan<T> wide_fan(const Face<T, Ideal>& face, const T& fast) {
  const Fan<T> fan = fan_of(face, fast);
  return {min(fan.left, T(0.0)), max(fan.right, T(0.0))};
}

/// The normal field is not compressed, so it has no part in the three waves.
template <class T, bool Ideal>
MHD_INLINE Contact<T> contact_without_tension(const Face<T, Ideal>& face, const Fan<T>& fan) {
  return contact(face, fan, total_pressure(face.left, T(0.0)), total_pressure(face.right, T(0.0)));
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> three_waves(const Face<T, Ideal>& face, const Fan<T>& fan,
                                    const Contact<T>& middle) {
  const Primitive<T>& l = face.left;
  const Primitive<T>& r = face.right;
  const T& bn = face.bn;
  const auto from_left = middle.speed >= T(0.0);
  const Primitive<T> outer = choose(from_left, l, r);
  const T wave = choose(from_left, fan.left, fan.right);
  const T share = middle.speed / (wave - middle.speed);
  // The volume of the outer gas that crosses the face in unit time.
  const T volume = (wave - outer.vn) * share;
  const T mass = outer.rho * volume;

  // The side of greater impedance sets the velocity along the face, and the other the stress.
  const T inverse = 1.0 / (middle.through_right - middle.through_left);
  const T of_left = -middle.through_left * inverse;
  const T of_right = middle.through_right * inverse;
  // Alfven waves that the predictor did not damp would grow in long steps. They are damped by the
  // share of the fast speed that they have, which the thinner side can bear.
  const T yielding = bn * inverse;
  const T drag = yielding * min(l.rho, r.rho);
  const T vt = (of_left * l.vt + of_right * r.vt) + yielding * (r.bt - l.bt);
  const T vb = (of_left * l.vb + of_right * r.vb) + yielding * (r.bb - l.bb);
  const T stress_t = bn * ((of_right * l.bt + of_left * r.bt) + drag * (r.vt - l.vt));
  const T stress_b = bn * ((of_right * l.bb + of_left * r.bb) + drag * (r.vb - l.vb));

  const T field_squared = square(outer.bt) + square(outer.bb);
  const T speed_squared = plus_product(square(outer.vt) + square(outer.vb), outer.vn, outer.vn);
  const T energy = plus_product(face.heat_capacity * outer.p, 0.5,
                                plus_product(field_squared, outer.rho, speed_squared));
  const T work = minus_product(middle.total_pressure * wave,
                               plus_product(outer.p, 0.5, field_squared), outer.vn);
  return {mass,
          minus_product(plus_product(middle.total_pressure, mass, middle.speed), 0.5 * bn, bn),
          plus_product(-stress_t, mass, outer.vt),
          plus_product(-stress_b, mass, outer.vb),
          minus_product(volume * outer.bt, bn, vt),
          minus_product(volume * outer.bb, bn, vb),
          plus_product(volume * energy, share, work) - (stress_t * vt + stress_b * vb)};
}

}  // namespace mhd
