// The cells of one block.
//
// Axes and vector components are held in storage order, with the axes that are present first, so a
// kernel needs to know only how many there are. That order may be left-handed; the equations do not
// notice, and only a single curl that faces the user (of A, or J) needs `handedness`.
#pragma once

#include <string>
#include <vector>

#include "grid/axis_table.hpp"
#include "grid/field.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// Which of x1, x2, x3 each storage axis is.
Index storage_order(const GridSettings& settings);
int storage_axis(const GridSettings& settings, int user_axis);
/// The cell counts in storage order, with 1 for an absent axis.
Index global_cells(const GridSettings& settings);
/// The coordinate at which formulas are evaluated along an absent axis, and its extent in volumes.
double absent_coordinate(Geometry geometry, int user_axis);
double absent_extent(Geometry geometry, int user_axis);

/// How often the cells of the base grid are halved: in a block, and in the finest of all blocks.
struct Level {
  int own = 0, finest = 0;
};

/// What a kernel knows of a grid.
class GridView {
 public:
  [[nodiscard]] constexpr Geometry geometry() const { return geometry_; }
  [[nodiscard]] constexpr int dimensions() const { return dimensions_; }
  [[nodiscard]] constexpr int ghosts() const { return ghosts_; }
  [[nodiscard]] constexpr const Level& level() const { return level_; }
  [[nodiscard]] constexpr bool present(int d) const { return d < dimensions_; }
  /// Cartesian, with equal cells.
  [[nodiscard]] constexpr bool uniform() const { return uniform_; }

  [[nodiscard]] constexpr int user_axis(int d) const { return order_[d]; }
  [[nodiscard]] constexpr int storage_axis(int user_axis) const { return storage_[user_axis]; }
  /// The storage axis of phi, or of y on a Cartesian grid.
  [[nodiscard]] constexpr int azimuth() const { return azimuth_; }
  [[nodiscard]] constexpr double handedness() const {
    return order_[1] == next(order_[0]) ? 1 : -1;
  }

  [[nodiscard]] constexpr int cells(int d) const { return global_.size(d); }
  /// This block, in global indices.
  [[nodiscard]] constexpr const Box& global_box() const { return global_; }
  /// The whole grid, on this block's level.
  [[nodiscard]] constexpr const Box& whole() const { return whole_; }
  /// Whether this block reaches the lower (0) or upper (1) end of an axis that is not periodic.
  [[nodiscard]] constexpr bool at_boundary(int d, int side) const {
    return has(bounded_, d) && (side == 0 ? global_.lo[d] == 0 : global_.hi[d] == whole_.hi[d]);
  }

  /// The points at a location that belong to the cells of a box: faces include the last one.
  [[nodiscard]] constexpr Box points(const Box& cells, AxisSet location) const {
    return closed(cells, location & first_axes(dimensions_));
  }
  [[nodiscard]] constexpr Box interior(AxisSet location = kCentre) const {
    return points({{}, {cells(0), cells(1), cells(2)}}, location);
  }
  [[nodiscard]] constexpr Box grown(Box box, int layers) const {
    for (int d = 0; d < 3; ++d)
      box = box.grown(d, present(d) ? layers : 0, present(d) ? layers : 0);
    return box;
  }
  /// The first `depth` layers beyond one side, as wide as `across`.
  [[nodiscard]] constexpr Box ghost_slab(const Box& across, int d, int side, int depth) const {
    return side == 0 ? across.with(d, -depth, 0) : across.with(d, cells(d), cells(d) + depth);
  }
  /// That many rows along each axis that a wavefront marches on.
  [[nodiscard]] constexpr Index lag(int rows) const {
    return {0, present(1) ? rows : 0, present(2) ? rows : 0};
  }
  /// The neighbouring index along an axis; along an absent axis a cell is its own neighbour.
  [[nodiscard]] constexpr Index step(const Index& at, int d, int by) const {
    return present(d) ? moved(at, d, by) : at;
  }

  [[nodiscard]] constexpr const AxisTable& widths(int d) const { return widths_[d]; }
  [[nodiscard]] constexpr const AxisTable& coordinates(int d, AxisSet location) const {
    return has(location, d) ? faces_[d] : centres_[d];
  }

 private:
  friend class Grid;

  Geometry geometry_{};
  int dimensions_ = 0, ghosts_ = 0;
  Index order_{}, storage_{};
  int azimuth_ = 0;
  bool uniform_ = false;
  /// The axes that are present and not periodic.
  AxisSet bounded_ = 0;
  Level level_;
  Box global_, whole_;
  std::array<AxisTable, 3> widths_, faces_, centres_;
};

class Grid : public GridView {
 public:
  /// For the `cells` of a level of the whole grid, whose settings must outlive it.
  Grid(const GridSettings& settings, int ghosts, const Box& cells, Level level = {});

  [[nodiscard]] const GridSettings& settings() const { return settings_; }
  /// Whether the problem has `grid.refinement`.
  [[nodiscard]] bool refines() const { return settings_.refinement.has_value(); }
  /// That of the base grid.
  [[nodiscard]] const AxisSettings& axis(int d) const { return settings_.axes[order_[d]]; }

  /// The block's cells with those of `layers` ghosts that lie within the grid, or a periodic image.
  [[nodiscard]] Box surroundings(int layers) const;
  /// The first `depth` layers beyond each of this block's boundaries that prescribe values, as wide
  /// as `across`; or only those with a layer that is `chosen`.
  [[nodiscard]] std::vector<Box> prescribed_ghosts(
      const Box& across, int depth,
      bool (*chosen)(const Solution&) = [](const Solution&) { return true; }) const;
  /// As "cell (3, 7) at x1 = 0.1, x2 = 0.4", with global indices.
  [[nodiscard]] std::string describe(const Index& at, AxisSet location = kCentre) const;

  /// Of `value(index)` along an axis.
  template <class Function>
  [[nodiscard]] AxisTable table(int d, const Function& value) const {
    return {(*tables_)[d], value};
  }
  [[nodiscard]] Field field() const { return pool_.take(); }
  [[nodiscard]] VectorField vector_field() const { return {field(), field(), field()}; }
  [[nodiscard]] const FieldPool& pool() const { return pool_; }

 private:
  const GridSettings& settings_;
  std::shared_ptr<std::array<AxisTable::Owner, 3>> tables_;
  FieldPool pool_{Box{}};
};

/// Whether ghost cells at such a boundary are a mirror image of the interior.
constexpr bool mirrors(BoundaryType type) {
  return type == BoundaryType::reflective || type == BoundaryType::equator ||
         type == BoundaryType::axis;
}

}  // namespace mhd
