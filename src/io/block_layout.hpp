// Where a block's values lie in an array of the whole grid.
#pragma once

#include "grid/grid.hpp"
#include "io/hdf5_file.hpp"

namespace mhd {

/// The points that this rank writes: a face shared with the next block belongs to that block.
Box owned_points(const Grid& grid, AxisSet location);

/// The array has the indices x3, x2, x1, without those above the highest axis that is present.
Slab slab_of(const Grid& grid, std::string name, const Box& points, AxisSet location);

/// Copies a box to every `stride`-th place of `out`.
void pack(const Field& values, const Box& points, std::span<double> out, size_t stride = 1);

}  // namespace mhd
