// The weights that make the viscous stress symmetric on a curved or stretched grid.
//
// Each corner of a cell has a strain, from the three faces that meet there, and dissipates with the
// cell's mu in its share of the volume. A face's stress is the derivative of that dissipation by
// its own strain, so no motion can gain energy, whatever mu is. A corner takes the derivative along
// a bent axis at a radius that leaves both a rotation and a flow across the axis free of strain.
// Along phi it turns the differences of the components from the face's basis into its cell's, so
// that a uniform wind has no strain at any corner.
#pragma once

#include "terms/diffusion/flux_sweep.hpp"

namespace mhd {

struct ViscousWeights {
  template <class T>
  using Table = std::array<std::array<T, 3>, 3>;

  ViscousWeights(const Block& block, const FluxSweep& sweep);

  /// Each table is for the direction d and the component b.
  Table<Difference> strain, force;
  Table<Separable> curvature;
  /// The divergence of the stress's work.
  std::array<Difference, 3> working;
  /// The weights of a cell's lower and upper face in its mean strain.
  Table<Separable> lower, upper;
  /// What a cell's mu is multiplied by for its faces' own strain, and for the rest of their stress.
  Table<Separable> own, rest;
  /// What the sum of that rest over a face's two cells is multiplied by.
  Table<Separable> rest_on_face;
  /// Whether the basis turns along an axis with cells. Then: on each face the tangent of half the
  /// angle between its cells; that half over the tangent; and the cosine between each axis and the
  /// cylindrical radius.
  bool turns;
  Separable turn, chord;
  std::array<Separable, 3> outward;
  /// How much more than mu / 2 a cell can give to a face, at most.
  Separable stiffness;
};

}  // namespace mhd
