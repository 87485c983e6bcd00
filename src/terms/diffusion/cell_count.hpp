// The result of a reduction that counts cells.
#pragma once

#include "base/host_device.hpp"

namespace mhd {

/// Whole numbers add up exactly, and so in any order.
struct CellCount {
  double cells = 0;

  MHD_INLINE void add(const CellCount& more) { cells += more.cells; }
};

}  // namespace mhd
