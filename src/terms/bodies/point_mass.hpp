// The pull of a point mass, and what it gains from the gas.
#pragma once

#include "base/box.hpp"
#include "base/simd.hpp"
#include "terms/bodies/bodies.hpp"

namespace mhd {

/// 1/r^3, from the square of r. Within the radius `core`, the mass is spread as 1 - r^2/core^2.
template <class T>
MHD_INLINE T inverse_cube(const T& squared, double core) {
  const T outside = 1.0 / (squared * sqrt(squared));
  if (core == 0) return outside;
  const double inverse = 1 / core;
  const T inside = (2.5 - (1.5 * square(inverse)) * squared) * (square(inverse) * inverse);
  return choose(squared < T(square(core)), inside, outside);
}

/// The depth of that potential, 1/r.
MHD_INLINE double inverse_distance(double squared, double core) {
  if (squared >= square(core)) return 1 / std::sqrt(squared);
  const double u = squared / square(core);
  return (15 - u * (10 - 3 * u)) / (8 * core);
}

/// What a body takes up, or the rate of that. The moments are about its position.
struct Gain {
  static constexpr size_t kValues = 10;

  double mass = 0;
  Triple momentum{}, moment{}, angular_momentum{};

  static constexpr Gain of(double mass, const Triple& offset, const Triple& velocity) {
    return {mass, mass * velocity, mass * offset, mass * cross(offset, velocity)};
  }
  static Gain from(std::span<const double> v) {
    return {v[0], {v[1], v[2], v[3]}, {v[4], v[5], v[6]}, {v[7], v[8], v[9]}};
  }
  [[nodiscard]] std::array<double, kValues> values() const {
    const Triple& turn = angular_momentum;
    return {mass,      momentum[0], momentum[1], momentum[2], moment[0],
            moment[1], moment[2],   turn[0],     turn[1],     turn[2]};
  }
};

inline Gain operator+(const Gain& a, const Gain& b) {
  return {a.mass + b.mass, a.momentum + b.momentum, a.moment + b.moment,
          a.angular_momentum + b.angular_momentum};
}
inline Gain operator*(double factor, const Gain& a) {
  return {factor * a.mass, factor * a.momentum, factor * a.moment, factor * a.angular_momentum};
}

/// The body moves to the common centre of mass. The angular momentum that its orbit does not get
/// becomes its spin.
inline void absorb(Body& body, const Gain& gain) {
  body.mass += gain.mass;
  body.spin = body.spin + gain.angular_momentum;
  if (!body.moves || !body.migrates || body.mass == 0) return;
  body.velocity = body.velocity + (1 / body.mass) * (gain.momentum - gain.mass * body.velocity);
  if (body.carries_grid) return;
  body.position = body.position + (1 / body.mass) * gain.moment;
  body.spin = body.spin - cross(gain.moment, body.velocity);
}

}  // namespace mhd
