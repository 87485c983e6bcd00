#include "io/block_layout.hpp"

namespace mhd {

namespace {

/// An index or a size, in the order of the file.
Shape stored_order(const Grid& grid, const std::function<int(int d)>& value) {
  Shape shape;
  for (int axis = grid.user_axis(grid.dimensions() - 1); axis >= 0; --axis)
    shape.push_back(value(grid.storage_axis(axis)));
  return shape;
}

Shape sizes_of(const Grid& grid, const Box& box) {
  return stored_order(grid, [&](int d) { return box.size(d); });
}

/// In an array that starts at the global index `first`.
Slab::Part part_of(const Grid& grid, const Box& points, const Index& first) {
  return {
      stored_order(grid, [&](int d) { return grid.global_box().lo[d] + points.lo[d] - first[d]; }),
      sizes_of(grid, points)};
}

}  // namespace

Box owned_points(const Grid& grid, AxisSet location) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (grid.global_box().hi[d] < grid.axis(d).cells()) location &= ~face(d);
  }
  return grid.interior(location);
}

Slab slab_of(const Domain& domain, std::string name, const PerBlock<Box>& points, AxisSet location,
             std::optional<Box> region) {
  const Grid& grid = domain.any().grid;
  const Box whole = grid.points(region.value_or(grid.whole()), location);
  Slab slab{std::move(name), sizes_of(grid, whole)};
  for (const Block& block : domain) {
    if (!points.or_none(block).empty())
      slab.parts.push_back(part_of(block.grid, points[block], whole.lo));
  }
  return slab;
}

Hdf5Content::Array array_of(const Domain& domain, std::string name, const Fields& values,
                            AxisSet location) {
  const auto points =
      domain.map([&](const Block& block) { return owned_points(block.grid, location); });
  return {slab_of(domain, std::move(name), points, location), [=, &domain](std::span<double> out) {
            for (const Block& block : domain) {
              pack(values[block], points[block], out);
              out = out.subspan(points[block].count());
            }
          }};
}

void read_into(const Hdf5Reader& file, const Grid& grid, std::string name, const Box& points,
               AxisSet location, const Field& values) {
  const Slab slab{
      std::move(name), sizes_of(grid, grid.interior(location)), {part_of(grid, points, {})}};
  unpack(file.read(slab), points, values);
}

std::span<const double> unpack(std::span<const double> stored, const Box& points,
                               const Field& values) {
  auto value = stored.begin();
  for_each(points, [&](const Index& at) { values[at] = *value++; });
  return stored.subspan(points.count());
}

void pack(const Field& values, const Box& points, std::span<double> out, size_t stride) {
  size_t position = 0;
  for_rows(points, [&](const Index& start) {
    const double* row = values.at(start);
    for (int i = 0; i < points.size(0); ++i, position += stride) out[position] = row[i];
  });
}

}  // namespace mhd
