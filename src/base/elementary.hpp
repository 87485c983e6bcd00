// Exponentials and logarithms that have the same bits in any lane, for one point, and on a GPU.
//
// Those of libraries differ in the last digit. These use only operations that IEEE 754 rounds
// correctly. They take out a power of two, and sum the Taylor series of the rest. `exp` and `log`
// err by less than one unit in the last place, and `expm1` and `log1p` by less than two.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "base/fused.hpp"

namespace mhd {
namespace elementary {

#ifdef MHD_SCALAR
using LaneBits = std::uint64_t;
#else
using LaneBits = xsimd::batch<std::uint64_t>;
#endif
template <class T>
using Bits = std::conditional_t<std::is_same_v<T, double>, std::uint64_t, LaneBits>;

/// The first part of ln 2 has so few digits that its product with any exponent is exact.
inline constexpr double kLn2 = 0x1.62e42feep-1, kRestOfLn2 = 0x1.a39ef35793c76p-33;
/// Beside this, a whole number stands in the last bits, and all fractions are rounded off.
inline constexpr double kWhole = 0x1.8p52;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class T>
MHD_INLINE T rounded(const T& x) {
  return (x + kWhole) - kWhole;
}

/// For a whole k from -1022 to 1023.
template <class T>
MHD_INLINE T two_to(const T& k) {
  return std::bit_cast<T>(std::bit_cast<Bits<T>>(k + (kWhole + 1023)) << 52);
}

/// The sum of `coefficient(n)` x^n for n below 2 Pairs. Even and odd powers form two chains, which
/// the processor overlaps.
template <int Pairs, class T, class Coefficient>
MHD_INLINE T series(const T& x, const Coefficient& /*coefficient*/) {
  const T squared = x * x;
  std::array<T, 2> sums{};
  unroll<2 * Pairs>([&](auto from_last) {
    constexpr int kN = 2 * Pairs - 1 - decltype(from_last)::value;
    constexpr double kValue = Coefficient()(kN);
    sums[kN % 2] = kN >= 2 * Pairs - 2 ? T(kValue) : plus_product(T(kValue), sums[kN % 2], squared);
  });
  return plus_product(sums[0], sums[1], x);
}

/// e^x = 2^k (1 + rest), with the rest between -0.3 and 0.42.
template <class T>
struct Exponential {
  MHD_INLINE explicit Exponential(T x) {
    x = choose(x < T(-746.0), T(-746.0), choose(x > T(710.0), T(710.0), x));
    k = rounded(x * std::numbers::log2e);
    const T first = x - k * kLn2;
    const T second = k * kRestOfLn2;
    const T r = first - second;
    const T tail = series<6>(r, [](int n) {
      double factorial = 1;
      for (int m = 2; m <= n + 2; ++m) factorial *= m;
      return 1 / factorial;
    });
    rest = first + plus_product(-second, r * r, tail);
  }

  /// Two factors reach the numbers that are subnormal or too large.
  [[nodiscard]] MHD_INLINE T value() const {
    const T half = rounded(0.5 * k);
    return (1.0 + rest) * two_to(half) * two_to(k - half);
  }

  T k, rest;
};

template <class T>
MHD_INLINE T expm1_of(const T& x) {
  const Exponential<T> parts(x);
  const T scale = two_to(parts.k);
  return choose(abs(x) > T(36.0), parts.value() - 1.0,
                plus_product(scale - 1.0, scale, parts.rest));
}

/// With x = 2^k (1 + f) and s = f / (2 + f), log(1 + f) is 2 artanh(s), which is written as a small
/// correction to f. `more` is added before the last roundings.
template <class T>
MHD_INLINE T log_of(const T& x, const T& more) {
  constexpr std::uint64_t kLeast = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr std::uint64_t kOne = std::bit_cast<std::uint64_t>(1.0);
  const auto subnormal = x < T(0x1p-1022);
  const Bits<T> bits = std::bit_cast<Bits<T>>(choose(subnormal, x * 0x1p54, x));
  const Bits<T> exponent = (bits + (kOne - kLeast)) >> 52;
  const T k = std::bit_cast<T>(exponent + std::bit_cast<std::uint64_t>(double{kWhole})) -
              choose(subnormal, T(kWhole + 1023 + 54), T(kWhole + 1023));
  const T f = std::bit_cast<T>(bits + kOne - (exponent << 52)) - 1.0;
  const T s = f / (2.0 + f);
  const T half_square = 0.5 * f * f;
  const T tail =
      plus_product(half_square, s * s, series<5>(s * s, [](int n) { return 2.0 / (2 * n + 3); }));
  const T value = k * kLn2 + (f - (half_square - plus_product(k * kRestOfLn2 + more, s, tail)));
  const T beyond = choose(x == T(0.0), T(-kInfinity),
                          choose(x < T(0.0), T(std::numeric_limits<double>::quiet_NaN()), x));
  return choose(x > T(0.0) && x < T(kInfinity), value, beyond);
}

/// What is lost when 1 is added comes back through the slope.
template <class T>
MHD_INLINE T log1p_of(const T& x) {
  const T sum = 1.0 + x;
  return log_of(sum, (x - (sum - 1.0)) / sum);
}

}  // namespace elementary

MHD_INLINE Lanes exp(const Lanes& x) { return elementary::Exponential<Lanes>(x).value(); }
MHD_INLINE Lanes log(const Lanes& x) { return elementary::log_of<Lanes>(x, 0.0); }
MHD_INLINE Lanes expm1(const Lanes& x) { return elementary::expm1_of(x); }
MHD_INLINE Lanes log1p(const Lanes& x) { return elementary::log1p_of(x); }
#ifndef MHD_SCALAR
MHD_INLINE double exp(double x) { return elementary::Exponential<double>(x).value(); }
MHD_INLINE double log(double x) { return elementary::log_of(x, 0.0); }
MHD_INLINE double expm1(double x) { return elementary::expm1_of(x); }
MHD_INLINE double log1p(double x) { return elementary::log1p_of(x); }
#endif

/// For an x that is not negative. It errs by about as many units in the last place as its logarithm
/// is large.
template <class T>
MHD_INLINE T power(const T& x, double exponent) {
  return mhd::exp(exponent * mhd::log(x));
}

}  // namespace mhd
