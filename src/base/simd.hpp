// The vector type of the kernels, and the few operations through which one formula serves both
// `double` and `Lanes`. On a GPU each thread has one point, and `Lanes` is `double`. With
// MHD_SCALAR it is so on the CPU too, to test the kernels in that form.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/host_device.hpp"

#if defined(__CUDACC__) && !defined(MHD_SCALAR)
#define MHD_SCALAR
#endif

#ifndef MHD_SCALAR
#include <xsimd/xsimd.hpp>
#endif

namespace mhd {

using std::abs;
using std::floor;
using std::isfinite;
using std::isnan;
using std::sqrt;

MHD_INLINE double choose(bool condition, double yes, double no) { return condition ? yes : no; }
MHD_INLINE bool anywhere(bool condition) { return condition; }

#ifdef MHD_SCALAR
using Lanes = double;
using LaneMask = bool;
inline constexpr int kLanes = 1;

/// Of two zeros, or beside a NaN, these give the second, as the vector instructions of x86 do.
MHD_INLINE double max(double a, double b) { return a > b ? a : b; }
MHD_INLINE double min(double a, double b) { return a < b ? a : b; }

MHD_INLINE Lanes load(const double* from) { return *from; }
MHD_INLINE void store(double* to, Lanes value) { *to = value; }
#else
using Lanes = xsimd::batch<double>;
using LaneMask = xsimd::batch_bool<double>;
inline constexpr int kLanes = static_cast<int>(Lanes::size);

using std::max;
using std::min;
using xsimd::abs;
using xsimd::floor;
using xsimd::isfinite;
using xsimd::isnan;
using xsimd::max;
using xsimd::min;
using xsimd::sqrt;

MHD_INLINE Lanes choose(const LaneMask& condition, const Lanes& yes, const Lanes& no) {
  return xsimd::select(condition, yes, no);
}
MHD_INLINE bool anywhere(const LaneMask& condition) { return xsimd::any(condition); }

MHD_INLINE Lanes load(const double* from) { return Lanes::load_unaligned(from); }
MHD_INLINE void store(double* to, const Lanes& value) { value.store_unaligned(to); }
#endif

template <class T>
MHD_INLINE T square(const T& x) {
  return x * x;
}

template <class Mask>
MHD_INLINE bool everywhere(const Mask& condition) {
  return !anywhere(!condition);
}

MHD_INLINE Lanes clip(const Lanes& x, const Lanes& least, const Lanes& most) {
  return min(most, max(x, least));
}

MHD_INLINE Lanes load_or_zero(const double* row, int i) {
  return row != nullptr ? load(row + i) : Lanes(0.0);
}

/// Zero where b, which is not negative, is so small that the ratio would overflow.
MHD_INLINE Lanes ratio_or_zero(const Lanes& a, const Lanes& b) {
  return choose(b > 1e-290 * abs(a), a / b, Lanes(0.0));
}

MHD_INLINE void store_where(const LaneMask& chosen, double* to, const Lanes& value) {
  store(to, choose(chosen, value, load(to)));
}

/// Steps through the offsets of the vectors in a row, up to an end that is a count of points.
struct Offsets {
  int i = 0;

  constexpr int operator*() const { return i; }
  constexpr void operator++() { i += kLanes; }
  constexpr bool operator!=(int count) const { return i < count; }
};

/// The offsets of the vectors that cover `count` points.
struct Vectors {
  int count;

  [[nodiscard]] constexpr Offsets begin() const { return {}; }
  [[nodiscard]] constexpr int end() const { return count; }
};

/// Both may write up to a vector beyond the `count` values.
MHD_INLINE void copy_row(const double* from, int count, double* to) {
  for (const int i : Vectors{count}) store(to + i, load(from + i));
}
MHD_INLINE void fill_row(double* row, int count, double value) {
  for (const int i : Vectors{count}) store(row + i, Lanes(value));
}

/// Writes exactly `count` values.
MHD_INLINE void copy_points(const double* from, int count, double* to) {
  int i = 0;
  for (; i + kLanes <= count; i += kLanes) store(to + i, load(from + i));
  for (; i < count; ++i) to[i] = from[i];
}

MHD_INLINE std::array<double, kLanes> unpack(const Lanes& value) {
  std::array<double, kLanes> lanes{};
  store(lanes.data(), value);
  return lanes;
}

#ifdef MHD_SCALAR
MHD_INLINE LaneMask first_lanes(int count) { return count > 0; }
MHD_INLINE double largest(const Lanes& value) { return value; }
MHD_INLINE double sum_of(const Lanes& value) { return value; }
#else
/// True in the first `count` lanes.
MHD_INLINE LaneMask first_lanes(int count) {
  static constexpr std::array<double, 8> kIndex{0, 1, 2, 3, 4, 5, 6, 7};
  static_assert(kLanes <= kIndex.size());
  return load(kIndex.data()) < Lanes(static_cast<double>(count));
}

inline double largest(const Lanes& value) { return std::ranges::max(unpack(value)); }

MHD_INLINE double sum_of(const Lanes& value) {
#if XSIMD_VERSION_MAJOR >= 9
  return xsimd::reduce_add(value);
#else
  return xsimd::hadd(value);
#endif
}
#endif

MHD_INLINE double count_of(const LaneMask& chosen) {
  return sum_of(choose(chosen, Lanes(1.0), Lanes(0.0)));
}

/// Calls `body(std::integral_constant<int, i>{})` for i = 0 … N-1, so that i is a constant there.
template <int N, class Body>
[[gnu::flatten]] constexpr void unroll(const Body& body) {
  if constexpr (N > 0) {
    unroll<N - 1>(body);
    body(std::integral_constant<int, N - 1>{});
  }
}

}  // namespace mhd
