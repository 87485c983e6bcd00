#include "io/block_layout.hpp"

namespace mhd {

Box owned_points(const Grid& grid, AxisSet location) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (grid.global_box().hi[d] < grid.axis(d).cells()) location &= ~face(d);
  }
  return grid.interior(location);
}

Slab slab_of(const Grid& grid, std::string name, const Box& points, AxisSet location,
             std::optional<Box> region) {
  const Box whole = grid.points(region.value_or(Box{{}, grid.decomposition().cells()}), location);
  Slab slab{std::move(name), {}, {}, {}};
  for (int axis = grid.user_axis(grid.dimensions() - 1); axis >= 0; --axis) {
    const int d = grid.storage_axis(axis);
    slab.whole.push_back(whole.size(d));
    slab.start.push_back(points.empty() ? 0 : grid.global_box().lo[d] + points.lo[d] - whole.lo[d]);
    slab.count.push_back(points.empty() ? 0 : points.size(d));
  }
  return slab;
}

Hdf5Content::Array array_of(const Grid& grid, std::string name, const Field& values,
                            AxisSet location) {
  const Box points = owned_points(grid, location);
  return {slab_of(grid, std::move(name), points, location),
          [=](std::span<double> out) { pack(values, points, out); }};
}

void read_into(const Hdf5Reader& file, const Grid& grid, std::string name, const Box& points,
               AxisSet location, const Field& values) {
  unpack(file.read(slab_of(grid, std::move(name), points, location)), points, values);
}

void unpack(std::span<const double> stored, const Box& points, const Field& values) {
  auto value = stored.begin();
  for_each(points, [&](const Index& at) { values[at] = *value++; });
}

void pack(const Field& values, const Box& points, std::span<double> out, size_t stride) {
  size_t position = 0;
  for_rows(points, [&](const Index& start) {
    const double* row = values.at(start);
    for (int i = 0; i < points.size(0); ++i, position += stride) out[position] = row[i];
  });
}

}  // namespace mhd
