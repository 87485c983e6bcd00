// Asks for memory before it is needed.
#pragma once

#include "base/host_device.hpp"

namespace mhd {

/// A GPU has other threads to run while one waits, and so does nothing. Locality 3 fills
/// all caches, and 2 leaves out the first.
template <int Locality = 3>
MHD_INLINE void prefetch([[maybe_unused]] const double* address) {
#ifndef __CUDA_ARCH__
  __builtin_prefetch(address, 0, Locality);
#endif
}

}  // namespace mhd
