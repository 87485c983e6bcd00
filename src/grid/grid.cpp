#include "grid/grid.hpp"

#include "grid/spacing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

namespace mhd {
namespace {

/// The width of cell i, in or beyond the domain. Periodic and mirrored ghosts have exactly the
/// width of their image, and others carry on the last ratio of widths.
double width_at(const AxisSettings& axis, int level, int i) {
  const int n = axis.cells() << level;
  if (i >= 0 && i < n) return width_on_level(axis, level, i);
  if (axis.repeats()) return width_on_level(axis, level, (i % n + n) % n);
  const bool upper = i >= n;
  if (mirrors(axis.sides[upper ? 1 : 0].base))
    return width_at(axis, level, upper ? 2 * n - 1 - i : -1 - i);
  const double last = width_on_level(axis, level, upper ? n - 1 : 0);
  const double ratio = n == 1 ? 1 : last / width_on_level(axis, level, upper ? n - 2 : 1);
  return std::clamp(ratio, 0.5, 2.0) * width_at(axis, level, upper ? i - 1 : i + 1);
}

/// The factor that keeps open ghost cells below a small inner radius on this side of the axis.
double inner_squeeze(const GridSettings& settings, int user_axis, int level, int ghosts) {
  const AxisSettings& axis = settings.axes[user_axis];
  if (settings.geometry == Geometry::cartesian || user_axis != 0 || mirrors(axis.sides[0].base)) {
    return 1;
  }
  double reach = 0;
  for (int i = -ghosts; i < 0; ++i) reach += width_at(axis, level, i);
  return std::min(1.0, 0.9 * axis.faces[0] / reach);
}

}  // namespace

Index storage_order(const GridSettings& settings) {
  Index order{0, 1, 2};
  std::stable_partition(order.begin(), order.end(),
                        [&](int a) { return settings.axes[a].present(); });
  return order;
}

int storage_axis(const GridSettings& settings, int user_axis) {
  const Index order = storage_order(settings);
  return static_cast<int>(std::ranges::find(order, user_axis) - order.begin());
}

Index global_cells(const GridSettings& settings) {
  Index cells = storage_order(settings);
  for (int& entry : cells) entry = std::max(settings.axes[entry].cells(), 1);
  return cells;
}

double absent_coordinate(Geometry geometry, int user_axis) {
  return geometry == Geometry::spherical && user_axis == 1 ? std::numbers::pi / 2 : 0;
}

double absent_extent(Geometry geometry, int user_axis) {
  if (geometry == Geometry::spherical) return user_axis == 1 ? 2 : 2 * std::numbers::pi;
  return geometry == Geometry::cylindrical && user_axis == 1 ? 2 * std::numbers::pi : 1;
}

Grid::Grid(const GridSettings& settings, int ghosts, const Box& cells, Level level)
    : settings_(settings), tables_(std::make_shared<std::array<AxisTable::Owner, 3>>()) {
  geometry_ = settings.geometry;
  dimensions_ = settings.dimensions();
  ghosts_ = ghosts;
  order_ = storage_order(settings);
  for (int d = 0; d < 3; ++d) storage_[order_[d]] = d;
  azimuth_ = storage_[settings.azimuth()];
  uniform_ = geometry_ == Geometry::cartesian &&
             std::ranges::all_of(settings.axes, &AxisSettings::uniform);
  level_ = level;
  global_ = cells;
  whole_ = {{}, global_cells(settings)};
  pool_ = FieldPool(grown(interior(kAllAxes), ghosts));
  for (int d = 0; d < 3; ++d) {
    (*tables_)[d].cells = cells.size(d);
    if (!present(d)) {
      widths_[d] = table(d, [&](int) { return absent_extent(geometry(), order_[d]); });
      faces_[d] = centres_[d] =
          table(d, [&](int) { return absent_coordinate(geometry(), order_[d]); });
      continue;
    }
    const AxisSettings& line = axis(d);
    if (!line.periodic()) bounded_ |= face(d);
    whole_.hi[d] <<= level.own;
    const double squeeze = inner_squeeze(settings, order_[d], level.own, ghosts);
    const auto width = [&](int i) { return width_at(line, level.own, i) * (i < 0 ? squeeze : 1); };
    const auto position = [&](int i) {
      double x = face_on_level(line, level.own, std::clamp(i, 0, whole_.hi[d]));
      for (int ghost = -1; ghost >= i; --ghost) x -= width(ghost);
      for (int ghost = whole_.hi[d]; ghost < i; ++ghost) x += width(ghost);
      return x;
    };
    const int first = global_.lo[d];
    widths_[d] = table(d, [&](int i) { return width(first + i); });
    faces_[d] = table(d, [&](int i) { return position(first + i); });
    centres_[d] =
        table(d, [&](int i) { return (position(first + i) + position(first + i + 1)) / 2; });
  }
}

Box Grid::surroundings(int layers) const {
  Box box = interior();
  for (int d = 0; d < dimensions_; ++d)
    box = box.grown(d, at_boundary(d, 0) ? 0 : layers, at_boundary(d, 1) ? 0 : layers);
  return box;
}

std::vector<Box> Grid::prescribed_ghosts(const Box& across, int depth,
                                         bool (*chosen)(const Solution&)) const {
  std::vector<Box> slabs;
  for (int d = 0; depth > 0 && d < dimensions_; ++d) {
    for (int side = 0; side < 2; ++side) {
      if (at_boundary(d, side) && std::ranges::any_of(axis(d).sides[side].layers, chosen))
        slabs.push_back(ghost_slab(across, d, side, depth));
    }
  }
  return slabs;
}

std::string Grid::describe(const Index& at, AxisSet location) const {
  std::vector<int> indices;
  std::vector<std::string> position;
  for (int d = 0; d < dimensions_; ++d) {
    indices.push_back(global_.lo[d] + at[d]);
    position.push_back(fmt::format("x{} = {:.6g}", order_[d] + 1, coordinates(d, location)[at[d]]));
  }
  return fmt::format("cell ({}){} at {}", fmt::join(indices, ", "),
                     level_.own > 0 ? fmt::format(" of level {}", level_.own) : "",
                     fmt::join(position, ", "));
}

}  // namespace mhd
