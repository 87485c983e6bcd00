// A change of the velocity along one or two patterns f, which adds a set energy and no momentum.
#pragma once

#include "grid/order_free_sum.hpp"
#include "state/block.hpp"

namespace mhd {

/// The gas as a kick sees it: with the inertia of the field if the Alfven speed is limited, and
/// without the orbits of a shearing box.
struct Inertia {
  /// `light_squared` may have no values.
  Inertia(const Block& block, const State& state, const Field& light_squared);

  Field density;
  VectorField momentum;
};

using Patterns = std::vector<VectorField>;

/// Calls `visit` for every integral, with that of each of the `Moments`.
template <class Visit, class... All>
constexpr void for_moments(const Visit& visit, All&... moments) {
  visit(moments.mass...);
  visit(moments.overlap...);
  for (size_t a = 0; a < 3; ++a) visit(moments.momentum[a]...);
  for (size_t n = 0; n < 2; ++n) {
    for (size_t a = 0; a < 3; ++a) visit(moments.patterns[n].mean[a]...);
    visit(moments.patterns[n].work...);
    visit(moments.patterns[n].square...);
  }
}

/// The integrals over the volume from which a kick follows.
template <class T>
struct Moments {
  struct OfPattern {
    /// Of rho f, rho v.f and rho f.f.
    std::array<T, 3> mean;
    T work, square;
  };
  T mass;
  std::array<T, 3> momentum;
  /// With one pattern, the second is not used.
  std::array<OfPattern, 2> patterns;
  /// Of rho times the product of the first and the last pattern.
  T overlap;

  MHD_INLINE void add(const Moments& more) {
    for_moments([](T& sum, const T& other) { sum.add(other); }, *this, more);
  }
};

/// Bounds on the mass of a cell, and on the sum of the sizes of its momentum's components.
std::array<double, 2> largest_contents(const Block& block, const Inertia& gas);

/// Empty sums, for `cells` with such contents and for patterns no larger than one.
Moments<OrderFreeSum> empty_moments(const std::array<double, 2>& contents, double cells);
void add_moments(const Block& block, const Inertia& gas, const Patterns& patterns,
                 Moments<OrderFreeSum>& sums);

/// The velocity changes by the sum of size times pattern, less the drift.
struct Kick {
  /// Each pattern is to add its own energy.
  Kick(const Moments<double>& moments, const std::vector<double>& energies);

  /// The heat stays as it is.
  [[nodiscard]] State applied(const Block& block, const State& state,
                              const Patterns& patterns) const;

  std::vector<double> sizes;
  std::array<double, 3> drift{};
};

}  // namespace mhd
