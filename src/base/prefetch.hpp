// Asks for memory before it is needed.
#pragma once

#include "base/host_device.hpp"

namespace mhd {

/// A GPU has other threads to run while one waits, and so does nothing.
MHD_INLINE void prefetch([[maybe_unused]] const double* address) {
#ifndef __CUDA_ARCH__
  __builtin_prefetch(address);
#endif
}

}  // namespace mhd
