// The square of an isothermal gas's sound speed in every cell, ghosts included.
#pragma once

#include "domain/ghosts.hpp"

namespace mhd {

class SoundSpeed {
 public:
  explicit SoundSpeed(Ghosts& ghosts) : ghosts_(ghosts), values_(ghosts.domain().size()) {}

  /// For an ideal gas, each block's field has no values. Collective.
  const Fields& squared(double time);

 private:
  Ghosts& ghosts_;
  Fields values_;
  double time_ = 0;
};

}  // namespace mhd
