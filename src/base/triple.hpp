// Vectors in x, y and z.
#pragma once

#include <array>
#include <cmath>

#include "base/host_device.hpp"

namespace mhd {

using Triple = std::array<double, 3>;

constexpr Triple operator+(const Triple& a, const Triple& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
constexpr Triple operator-(const Triple& a, const Triple& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
constexpr Triple operator*(double factor, const Triple& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
/// By component.
constexpr Triple operator*(const Triple& a, const Triple& b) {
  return {a[0] * b[0], a[1] * b[1], a[2] * b[2]};
}
/// As a template, it gives way to that of `Lanes` on a GPU, where the two types are the same.
template <class = void>
constexpr double dot(const Triple& a, const Triple& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
MHD_INLINE double length(const Triple& a) { return std::sqrt(dot(a, a)); }
constexpr Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace mhd
