// Finds the faces that need the damping of HLL.
//
// Solvers that keep contacts sharp let two kinds of ripple grow. One runs along a strong shock
// (Quirk 1994). The other runs along cells that are a few times longer than wide, where a strong
// field crosses them at a slant. For the faces normal to each axis, each cell gets a flag from 0 to
// 1. Flags without values are all zero.
#pragma once

#include "state/cell_row.hpp"

namespace mhd {

struct ShockFlagRequest {
  /// Whether long cells need the damping on their sides as well as on their ends.
  bool sides = false;
  /// Whether cells of any shape need it under a very strong slanted field.
  bool any_shape = false;
};

/// A shock starts to count where the cells on its two sides approach at this share of the fast
/// speed, and counts in full at twice that.
inline constexpr double kShockOnset = 0.4;
/// A cell is long from this ratio of its sides on.
inline constexpr double kLongCell = 1.5;
/// Roe's solver is stable on square cells while a slanted field's stress is this many times rho
/// c^2.
inline constexpr double kStrongStress = 30;

/// Notes that the faces normal to these axes need a flag, and raises theirs if they have values.
struct Flagger {
  MHD_INLINE void operator()(AxisSet normals, const Lanes& strength) const {
    any = true;
    for (int d = 0; d < 3 && flags[d]; ++d) {
      if (has(normals, d)) store(flags[d].at(at), max(load(flags[d].at(at)), strength));
    }
  }

  const VectorView& flags;
  Index at;
  bool& any;
};

inline bool has_long_cells(const Grid& grid) {
  const auto [least, most] =
      std::minmax({grid.widths(0)[0], grid.widths(1)[0], grid.widths(grid.dimensions() - 1)[0]});
  return !grid.uniform() || most > kLongCell * least;
}

/// Flags the ends of long cells through which a strong field runs at a slant, and if asked their
/// sides. `modulus` is rho c^2.
template <int Directions>
MHD_INLINE void flag_slanted(const LaneMask& inside, const LaneVector& field,
                             const LaneVector& inverse_width, const Lanes& modulus,
                             const ShockFlagRequest& request, const Flagger& mark) {
  unroll<Directions>([&](auto d) {
    unroll<Directions>([&](auto e) {
      if (d == e) return;
      const Lanes stress = abs(field[d] * field[e]);
      if (request.any_shape && d < e) {
        const LaneMask strong = inside && stress > kStrongStress * modulus;
        if (anywhere(strong)) {
          const Lanes strength = min(stress / (kStrongStress * modulus) - 1.0, Lanes(1.0));
          mark(face(d) | face(e), choose(strong, strength, Lanes(0.0)));
        }
      }
      const LaneMask found =
          inside && stress > modulus && inverse_width[e] > kLongCell * inverse_width[d];
      if (!anywhere(found)) return;
      const Lanes length = 0.5 * (inverse_width[e] / inverse_width[d] - kLongCell);
      const Lanes strength = min(length, Lanes(1.0)) * min(stress / modulus - 1.0, Lanes(1.0));
      mark(face(d) | (request.sides ? face(e) : 0), choose(found, strength, Lanes(0.0)));
    });
  });
}

/// How fast the two neighbours of cells approach each other, times the product of their densities.
struct Approach {
  /// `rho` and `momentum` point to the cells.
  MHD_INLINE Approach(const double* rho, const double* momentum, std::ptrdiff_t stride)
      : speed(load(momentum - stride) * load(rho + stride) -
              load(momentum + stride) * load(rho - stride)),
        densities(load(rho - stride) * load(rho + stride)) {}

  /// From a value below the square of the fast speed.
  [[nodiscard]] MHD_INLINE LaneMask may_be_shock(const Lanes& below) const {
    return speed * abs(speed) >= (kShockOnset * kShockOnset * below) * square(densities);
  }

  Lanes speed, densities;
};

/// Flags the faces beside a shock along d.
MHD_INLINE void flag_shock(int d, const LaneMask& inside, const Approach& approach,
                           const Lanes& fast, const Flagger& mark) {
  const Lanes onset = kShockOnset * fast * approach.densities;
  if (const LaneMask found = inside && approach.speed > onset; anywhere(found))
    mark(edge(d), choose(found, min(approach.speed / onset - 1.0, Lanes(1.0)), Lanes(0.0)));
}

}  // namespace mhd
