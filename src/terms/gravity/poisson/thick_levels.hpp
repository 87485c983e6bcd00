// Makes levels of flat cells as thick as self-gravity needs.
//
// The pull of a wave reaches a wavelength to each side. Where that lies beyond the level's border,
// it passes through coarser cells, which may not hold the wave.
#pragma once

#include "domain/brick_tree.hpp"
#include "grid/metric.hpp"

namespace mhd {

class GravityReach {
 public:
  explicit GravityReach(const GridSettings& grid);

  /// How many cells beside these of a level have to be split with them, along each axis. That is
  /// none, unless the cells are thin along it.
  [[nodiscard]] Index around(const Box& cells, int level) const;

 private:
  Grid base_;
  Metric metric_;
};

/// Splits the bricks within that reach of those that are split.
void thicken_levels(const GridSettings& grid, const BrickTree& tree, Splits& splits);

}  // namespace mhd
