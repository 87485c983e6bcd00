// Ghost values that are copies of this block's own: the last cell, or a mirror image.
#pragma once

#include "state/state.hpp"

namespace mhd {

/// The index that a ghost layer copies, and the sign that it takes on the way.
struct Image {
  int ghost, source;
  double sign;
};

/// The images for one side. An axis shorter than `depth` is folded more than once.
std::vector<Image> ghost_images(const Grid& grid, const Variable& variable, int d, int side,
                                int depth);

/// Copies layers along axis d for the points `across`.
void copy_images(const View& from, const View& to, int d, const Box& across,
                 const std::vector<Image>& images);

}  // namespace mhd
