// What acts on the gas from outside, and so can raise its signal speeds in the middle of a step.
#pragma once

#include "config/settings.hpp"

namespace mhd {

struct Drivers {
  explicit Drivers(const Settings& settings);

  /// Gravity, sources, a boundary with formulas, the internal boundary, or a varying sound speed.
  bool any = false;
  /// Whether one of them depends on the time.
  bool timed = false;
};

}  // namespace mhd
