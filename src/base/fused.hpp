// Multiply-adds with one rounding, where the processor has them.
//
// They are written out, because a compiler fuses a loop's vectors and its tail differently. A sum
// whose two terms change places in a mirror, or between two axes, is never fused: that would round
// one term and not the other, and break the symmetry.
#pragma once

#include <type_traits>

#include "base/simd.hpp"

namespace mhd {

/// c + a b.
template <class T>
MHD_INLINE T plus_product(const T& c, const std::type_identity_t<T>& a,
                          const std::type_identity_t<T>& b) {
#if defined(MHD_SCALAR)
  return std::fma(a, b, c);
#elif defined(__AVX2__) && defined(__FMA__) || defined(__aarch64__)
#ifdef __AVX512F__
  // For these vectors, the fma and fnma of xsimd 8 round twice.
  if constexpr (std::is_same_v<T, Lanes>) return _mm512_fmadd_pd(a, b, c);
#endif
  using std::fma;
  return fma(a, b, c);
#else
  return c + a * b;
#endif
}

/// c - a b.
template <class T>
MHD_INLINE T minus_product(const T& c, const std::type_identity_t<T>& a,
                           const std::type_identity_t<T>& b) {
#if defined(MHD_SCALAR)
#elif defined(__AVX512F__) && defined(__FMA__)
  if constexpr (std::is_same_v<T, Lanes>) return _mm512_fnmadd_pd(a, b, c);
#elif defined(__AVX2__) && defined(__FMA__)
  if constexpr (std::is_same_v<T, Lanes>) return xsimd::fnma(a, b, c);
#endif
  return plus_product<T>(c, -a, b);
}

}  // namespace mhd
