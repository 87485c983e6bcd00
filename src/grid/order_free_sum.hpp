// Sums values up to a known size with the same result in any order, and so on any number of ranks:
// each is rounded to a few fixed grids, on which additions are exact (Demmel & Nguyen 2013).
#pragma once

#include "base/simd.hpp"

namespace mhd {

/// With n terms, each level holds 50 - log2(n) more bits of the largest.
template <size_t Levels>
class SumInLevels {
 public:
  static constexpr size_t kLevels = Levels;

  /// A zero without a size. As the result of a kernel, it takes terms `like` one that has a size.
  MHD_INLINE SumInLevels() {
    for (Lanes& sum : sums_) sum = 0.0;
  }

  SumInLevels(double largest, double terms) : SumInLevels() {
    const int headroom = std::ilogb(terms) + 2;
    const int exponent = std::ilogb(std::clamp(largest, 1e-280, 1e290));
    anchors_[0] = std::scalbn(1.0, exponent + 1 + headroom);
    for (size_t n = 1; n < Levels; ++n) anchors_[n] = std::scalbn(anchors_[n - 1], headroom - 52);
  }

  /// Sums of the first parts are exact, and so are those of the others.
  template <class T>
  [[nodiscard]] MHD_INLINE std::array<T, Levels> parts_of(T value) const {
    std::array<T, Levels> parts;
    unroll<Levels>([&](auto n) {
      parts[n] = (value + anchors_[n]) - anchors_[n];
      value -= parts[n];
    });
    return parts;
  }

  MHD_INLINE void add(const Lanes& value) { add(value, *this); }
  MHD_INLINE void add(const Lanes& value, const SumInLevels& like) {
    const std::array<Lanes, Levels> parts = like.parts_of(value);
    unroll<Levels>([&](auto n) { sums_[n] += parts[n]; });
  }

  /// The terms of both have to be rounded alike.
  MHD_INLINE void add(const SumInLevels& more) {
    unroll<Levels>([&](auto n) {
      sums_[n] += more.sums_[n];
      singles_[n] += more.singles_[n];
    });
  }

  MHD_INLINE void add_one(double value) {
    const std::array<double, Levels> parts = parts_of(value);
    unroll<Levels>([&](auto n) { singles_[n] += parts[n]; });
  }

  [[nodiscard]] double part(size_t level) const { return sum_of(sums_[level]) + singles_[level]; }

 private:
  std::array<double, Levels> anchors_{}, singles_{};
  std::array<Lanes, Levels> sums_;
};

using OrderFreeSum = SumInLevels<2>;
/// For the sums that users read, which are good to the last digit on any grid.
using FineSum = SumInLevels<3>;

}  // namespace mhd
