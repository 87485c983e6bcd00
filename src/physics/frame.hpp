// A change to a frame that moves along one axis.
#pragma once

#include "base/simd.hpp"

namespace mhd {

/// Gives gas the further velocity `w`. `momentum` is the component along it. The same holds for
/// densities, and for their fluxes through a face that moves with the gas or lies along `w`.
template <class T>
MHD_INLINE void boost(const T& w, const T& mass, T& momentum, T& energy) {
  energy += w * (momentum + 0.5 * w * mass);
  momentum += w * mass;
}

}  // namespace mhd
