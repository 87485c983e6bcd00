// The rows that the kernels of a sweep hand to each other. A row holds several variables, each
// kPitch values after the one before, so that a kernel needs one pointer for all of them.
// Tracers follow the last slot that a scheme uses, and the carried densities follow them, or c^2
// of a barotropic gas.
#pragma once

#include "base/simd.hpp"
#include "grid/field.hpp"

namespace mhd {

inline constexpr int kTileWidth = 136;
/// Room for ghosts and for a vector that runs over the end.
inline constexpr std::ptrdiff_t kPitch = kTileWidth + 2 * kRowAlignment;

/// The most vectors in a run. On a GPU that is one point.
#ifdef __CUDA_ARCH__
inline constexpr size_t kMostVectors = 1;
#else
inline constexpr size_t kMostVectors = kPitch / kLanes;
#endif

MHD_INLINE Lanes get(const double* row, int slot) { return load(row + slot * kPitch); }
MHD_INLINE void put(double* row, int slot, const Lanes& value) {
  store(row + slot * kPitch, value);
}

/// Cell values, with vectors in storage order. `p` holds c^2 for an isothermal gas, and the last
/// places hold either GLM's psi or the electric field -v x B.
namespace cell_slot {
enum : int { rho, v, B = v + 3, p = B + 3, psi, emf = psi, count = emf + 3 };
}

/// The state on one side of a face, in its frame. Only GLM has the last two.
namespace side_slot {
enum : int { rho, vn, vt, vb, bt, bb, p, bn, psi, count };
}

/// Fluxes through a face, in its frame. Only GLM has those from `induction` on.
namespace flux_slot {
enum : int { mass, momentum, energy = momentum + 3, induction, bn = induction + 2, psi, count };
/// For the component a, on a face normal to d.
constexpr int momentum_along(int a, int d) { return momentum + (a - d + 3) % 3; }
}  // namespace flux_slot

/// What a face gives to its edges: the fluxes of bt and bb, and what the edge scheme needs.
namespace edge_slot {
enum : int { induction, upwind_weight = 2, d_left, d_right, vt, vb, bn, count };
}

}  // namespace mhd
