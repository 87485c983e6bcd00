// Where a block's values lie in an array of the whole grid.
#pragma once

#include "grid/grid.hpp"
#include "io/hdf5_file.hpp"

namespace mhd {

/// The points that this rank writes: a face shared with the next block belongs to that block.
Box owned_points(const Grid& grid, AxisSet location);

/// For an array over the cells `region`, in global indices; by default the whole grid. It has the
/// indices x3, x2, x1, without those above the highest axis that is present.
Slab slab_of(const Grid& grid, std::string name, const Box& points, AxisSet location,
             std::optional<Box> region = {});

/// An array of a field's values on this rank's own points.
Hdf5Content::Array array_of(const Grid& grid, std::string name, const Field& values,
                            AxisSet location);

/// Reads the points of a box.
void read_into(const Hdf5Reader& file, const Grid& grid, std::string name, const Box& points,
               AxisSet location, const Field& values);

/// Copies a box to every `stride`-th place of `out`.
void pack(const Field& values, const Box& points, std::span<double> out, size_t stride = 1);
void unpack(std::span<const double> stored, const Box& points, const Field& values);

}  // namespace mhd
