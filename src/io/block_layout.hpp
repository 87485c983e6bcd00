// Where the blocks' values lie in an array of the whole grid.
#pragma once

#include "domain/domain.hpp"
#include "io/hdf5_file.hpp"

namespace mhd {

/// The points that a block writes: a face shared with the next block belongs to that one.
Box owned_points(const Grid& grid, AxisSet location);

/// For each block's `points` in an array over the cells `region`, in global indices; by default the
/// whole grid. It has the indices x3, x2, x1, without those above the highest axis that is present.
Slab slab_of(const Domain& domain, std::string name, const PerBlock<Box>& points, AxisSet location,
             std::optional<Box> region = {});

/// An array of the values on the blocks' own points.
Hdf5Content::Array array_of(const Domain& domain, std::string name, const Fields& values,
                            AxisSet location);

/// Reads the points of a box of a grid in one block.
void read_into(const Hdf5Reader& file, const Grid& grid, std::string name, const Box& points,
               AxisSet location, const Field& values);

/// Copies a box to every `stride`-th place of `out`.
void pack(const Field& values, const Box& points, std::span<double> out, size_t stride = 1);
/// Returns the rest of what is stored.
std::span<const double> unpack(std::span<const double> stored, const Box& points,
                               const Field& values);

}  // namespace mhd
