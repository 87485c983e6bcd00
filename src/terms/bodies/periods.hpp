// The distances after which space repeats.
#pragma once

#include "base/simd.hpp"
#include "base/triple.hpp"

namespace mhd {

struct Periods {
  /// Both are zero along an axis that does not repeat.
  Triple length{}, inverse{};
  /// In a shearing box: the velocity along y of the image one period further along x, and how far
  /// it has slid.
  double shear_speed = 0, slide = 0;

  [[nodiscard]] bool any() const { return length != Triple{}; }
  [[nodiscard]] Periods at(double time) const {
    return {length, inverse, shear_speed, shear_speed * time};
  }

  /// From the offset from a point, to that from its nearest image. In a shearing box that is the
  /// nearest along x first.
  template <class T>
  [[nodiscard]] MHD_INLINE std::array<T, 3> shortest(std::array<T, 3> offset) const {
    using std::nearbyint;
    if (slide != 0) offset[1] -= slide * nearbyint(offset[0] * inverse[0]);
    unroll<3>([&](auto a) {
      if (length[a] > 0) offset[a] -= length[a] * nearbyint(offset[a] * inverse[a]);
    });
    return offset;
  }
  /// Beyond this offset along an axis, a point is halfway between two images but for round-off.
  /// They then do not pull along that axis, whichever of them counts as the nearest and is
  /// softened.
  [[nodiscard]] double halfway(int a) const {
    return length[a] > 0 && (slide == 0 || a == 2) ? (0.5 - 1e-12) * length[a] : HUGE_VAL;
  }
  /// By how much that image is faster than the point.
  [[nodiscard]] MHD_INLINE Triple boost(const Triple& offset) const {
    return {0, shear_speed * std::nearbyint(offset[0] * inverse[0]), 0};
  }
};

}  // namespace mhd
