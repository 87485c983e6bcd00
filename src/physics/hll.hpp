// The two-wave solver of Harten, Lax & van Leer (1983).
#pragma once

#include "physics/gas.hpp"

namespace mhd {

/// F = left F_L + right F_R - spread (U_R - U_L).
template <class T>
struct HllWeights {
  T left, right, spread;

  [[nodiscard]] MHD_INLINE T flux(const T& f_left, const T& f_right, const T& u_left,
                                  const T& u_right) const {
    return minus_product(left * f_left + right * f_right, spread, u_right - u_left);
  }
};

template <class T>
MHD_INLINE HllWeights<T> hll_weights(const Fan<T>& fan) {
  const T rightward = max(fan.right, T(0.0));
  const T leftward = max(-fan.left, T(0.0));
  const T inverse = 1.0 / (rightward + leftward);
  return {rightward * inverse, leftward * inverse, rightward * leftward * inverse};
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> hll(const Face<T, Ideal>& face, const Fan<T>& fan) {
  const HllWeights<T> w = hll_weights(fan);
  return combine([&](const auto&... values) { return w.flux(values...); }, flux(face.left, face),
                 flux(face.right, face), conserved(face.left, face), conserved(face.right, face));
}

}  // namespace mhd
