// Places the faces of an axis.
#pragma once

#include <vector>

#include "settings/settings.hpp"

namespace mhd {

struct Patch {
  double low, high;
  int cells;
  Spacing spacing;
};

/// The patches adjoin, and no stretched one stands alone or beside another.
AxisSettings lay_out_axis(const std::vector<Patch>& patches);

}  // namespace mhd
