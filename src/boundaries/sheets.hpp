// Planes of values at the two ends of an axis, and the rings around the azimuth that they hold.
#pragma once

#include "base/prefetch.hpp"
#include "base/simd.hpp"
#include "grid/grid.hpp"

namespace mhd {

/// One for each boundary, if it has values. The index along the normal counts the values at a
/// point. For a normal along axis 0, one vector so moves many of them.
using Sheets = std::array<Field, 2>;

inline Field new_sheet(const Box& box) { return Field(box.grown(0, 0, kLanes - 1)); }

/// Work on an end of axis 0 touches one cache line of each row, and so mostly waits for them. This
/// asks for a later row's.
MHD_INLINE void fetch_ahead(const View& field, const Index& at) {
  prefetch(field.at(at) + 12 * field.stride(1));
}

/// A box of a block, widened to whole rings. Its index along the azimuth is then global.
inline Box whole_rings(const Grid& grid, const Box& box) {
  return box.with(grid.azimuth(), 0, grid.whole().size(grid.azimuth()));
}

/// The place in such a box of a point of the block.
constexpr Index in_ring(const GridView& grid, const Index& at, int cells) {
  const int around = grid.azimuth();
  int index = grid.global_box().lo[around] + at[around];
  while (index < 0) index += cells;
  while (index >= cells) index -= cells;
  return placed(at, around, index);
}

/// The mean of each of the `rings`, at its first point. The values are added in their order, so the
/// bits do not depend on the blocks.
Field ring_means(const Grid& grid, const View& values, const Box& rings);

}  // namespace mhd
