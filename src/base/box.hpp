// Index ranges, in storage order: axis 0 is contiguous in memory, and absent axes come last.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace mhd {

using Index = std::array<int, 3>;

/// Neither stores to an index at a place that is only known at run time. The processor would stall
/// on reading it back.
constexpr Index moved(const Index& index, int axis, int by) {
  return {index[0] + (axis == 0 ? by : 0), index[1] + (axis == 1 ? by : 0),
          index[2] + (axis == 2 ? by : 0)};
}

constexpr Index placed(const Index& index, int axis, int at) {
  return {axis == 0 ? at : index[0], axis == 1 ? at : index[1], axis == 2 ? at : index[2]};
}

/// The axes that follow `axis` in cyclic order.
constexpr int next(int axis) { return (axis + 1) % 3; }
constexpr int after_next(int axis) { return (axis + 2) % 3; }

/// A set of axes. As a location, the axes along which a value sits on its cell's lower face.
using AxisSet = unsigned;
inline constexpr AxisSet kCentre = 0;
inline constexpr AxisSet kAllAxes = 7;
constexpr AxisSet face(int axis) { return 1U << static_cast<unsigned>(axis); }
constexpr AxisSet edge(int axis) { return kAllAxes ^ face(axis); }
constexpr bool has(AxisSet set, int axis) { return (set & face(axis)) != 0; }

/// From `lo` up to, but without, `hi`.
struct Box {
  Index lo{}, hi{};

  [[nodiscard]] constexpr int size(int axis) const { return hi[axis] - lo[axis]; }
  [[nodiscard]] constexpr bool empty() const {
    return size(0) <= 0 || size(1) <= 0 || size(2) <= 0;
  }
  [[nodiscard]] constexpr size_t count() const {
    return empty() ? 0 : static_cast<size_t>(size(0)) * size(1) * size(2);
  }
  [[nodiscard]] constexpr Box with(int axis, int from, int to) const {
    return {placed(lo, axis, from), placed(hi, axis, to)};
  }
  [[nodiscard]] constexpr Box grown(int axis, int below, int above) const {
    return with(axis, lo[axis] - below, hi[axis] + above);
  }
  [[nodiscard]] constexpr Box layer(int axis, int at) const { return with(axis, at, at + 1); }
};

/// Calls `visit(start)` for each row along axis 0.
template <class Visit>
constexpr void for_rows(const Box& box, const Visit& visit) {
  if (box.empty()) return;
  for (int k = box.lo[2]; k < box.hi[2]; ++k) {
    for (int j = box.lo[1]; j < box.hi[1]; ++j) visit(Index{box.lo[0], j, k});
  }
}

template <class Visit>
constexpr void for_each(const Box& box, const Visit& visit) {
  for_rows(box, [&](Index at) {
    for (; at[0] < box.hi[0]; ++at[0]) visit(at);
  });
}

constexpr Box intersection(Box a, const Box& b) {
  for (int d = 0; d < 3; ++d) a = a.with(d, std::max(a.lo[d], b.lo[d]), std::min(a.hi[d], b.hi[d]));
  return a;
}

/// Boxes that make up the rest of `all`, beside a box within it. Their rows are as long as can be.
inline std::vector<Box> outside(Box all, const Box& inner) {
  if (inner.empty()) return {all};
  std::vector<Box> parts;
  for (int d = 2; d >= 0; --d) {
    for (const Box& part :
         {all.with(d, all.lo[d], inner.lo[d]), all.with(d, inner.hi[d], all.hi[d])}) {
      if (!part.empty()) parts.push_back(part);
    }
    all = all.with(d, inner.lo[d], inner.hi[d]);
  }
  return parts;
}

/// With the last faces along the axes of a location.
constexpr Box closed(Box box, AxisSet location) {
  for (int d = 0; d < 3; ++d) box.hi[d] += has(location, d) ? 1 : 0;
  return box;
}

/// In indices that count from `origin`.
constexpr Box seen_from(const Index& origin, Box box) {
  for (int d = 0; d < 3; ++d) box = box.grown(d, origin[d], -origin[d]);
  return box;
}

/// The cells of twice the width that hold those of a box.
constexpr Box coarsened(Box box) {
  for (int d = 0; d < 3; ++d) box = box.with(d, box.lo[d] >> 1, (box.hi[d] + 1) >> 1);
  return box;
}

/// The cells of half the width, along the first `dimensions` axes.
constexpr Box refined(Box box, int dimensions) {
  for (int d = 0; d < dimensions; ++d) box = box.with(d, 2 * box.lo[d], 2 * box.hi[d]);
  return box;
}

constexpr AxisSet first_axes(int count) { return face(count) - 1; }

/// The part of a row of `count` points that lies in the plane where index `axis` equals `at`.
constexpr Box row_in_plane(const Index& start, int count, int axis, int at) {
  const Box row{start, {start[0] + count, start[1] + 1, start[2] + 1}};
  return row.with(axis, std::max(row.lo[axis], at), std::min(row.hi[axis], at + 1));
}

}  // namespace mhd
