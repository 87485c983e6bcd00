// The fluxes or the edge fields on a block's borders with other levels.
//
// Both sides record their own. The fine side adds its values up, the domain takes those sums to
// the coarse side, and that corrects its result by the difference (Berger & Colella 1989; Balsara
// 2001).
#pragma once

#include "boundaries/register.hpp"

namespace mhd {

/// How a flux changes the cells: by `divergence`. What leaves a cell is the flux times `weight`.
struct FluxMeasure {
  Difference divergence;
  Separable weight;
};

/// For a density that is conserved with this volume, or volume times lever arm.
inline FluxMeasure conserving(const Difference& divergence, const Separable& content) {
  return {divergence, divergence.weight * divergence.scale * content};
}

/// The values on one border. The slots of a point follow each other, and so do the points of a row.
struct BorderValues {
  /// The normal of its faces, or the direction of its edges.
  int axis;
  Box points;
  int slots;
  double* values;

  [[nodiscard]] constexpr double* at(const Index& point) const {
    const std::ptrdiff_t row = (point[2] - points.lo[2]) * points.size(1) + point[1] - points.lo[1];
    return values + (row * points.size(0) + point[0] - points.lo[0]) * slots;
  }
  [[nodiscard]] constexpr int stride(int d) const {
    return slots * (d > 0 ? points.size(0) : 1) * (d > 1 ? points.size(1) : 1);
  }
};

/// By how much the finer faces on one border differ from the block's own.
struct FluxCorrections {
  BorderValues changes;
  int side;
  /// On a uniform grid 1/dx; on any other, each slot has a measure.
  double inverse_width;
  std::span<const FluxMeasure> measures;

  [[nodiscard]] constexpr Index cell(const Index& face) const {
    return moved(face, changes.axis, -side);
  }
  /// The change in the divergence of a flux, in that cell.
  [[nodiscard]] constexpr double loss(const Index& face, int slot) const {
    const double change = (2 * side - 1) * changes.at(face)[slot];
    if (measures.empty()) return change * inverse_width;
    const Difference& divergence = measures[slot].divergence;
    return change * (divergence.weight[face] * divergence.scale[cell(face)]);
  }
};

class LevelRegister {
 public:
  using MeasureOf = std::function<FluxMeasure(int d, int slot)>;

  /// For the edges.
  explicit LevelRegister(const Block& block);
  /// For that many fluxes through the faces.
  LevelRegister(const Block& block, int slots, const MeasureOf& measure_of);

  [[nodiscard]] bool empty() const { return borders_.empty(); }
  [[nodiscard]] bool of_edges() const { return of_edges_; }
  [[nodiscard]] int slots() const { return slots_; }

  /// Calls `visit(points, values)` for each border of the `cells` of a tile, with the place where
  /// the block's own values are to be recorded.
  template <class Visit>
  void for_borders(const Box& cells, const Visit& visit) const {
    for (size_t n = 0; n < borders_.size(); ++n) {
      const Border& border = borders_[n];
      const Box rows =
          intersection(border.points, block_.grid.points(cells, location(border.axis)));
      if (!rows.empty()) visit(rows, own(n));
    }
  }
  /// Once the fluxes are compared: launches a kernel on the faces of each border with a finer
  /// level. Its first argument is their `FluxCorrections`.
  template <auto Kernel, class... Arguments>
  void correct_cells(const Arguments&... arguments) const {
    for (const Border& border : borders_) {
      if (!border.finer) break;
      const int d = border.axis;
      const FluxCorrections corrections{sums_of(border), border.points.lo[d] == 0 ? 0 : 1,
                                        block_.metric.divergence(d).inverse_width, measures_[d]};
      launch<Kernel>(border.points, corrections, arguments...);
    }
  }
  /// Records the own values from whole arrays.
  void record(const VectorField& edges) const;
  /// Takes in what an agreement at the boundaries of the grid has changed.
  void follow(const Register& ends) const;

  /// Between these two, the domain copies the `sums` from the fine sides to the coarse ones.
  void sum_up() const;
  void compare() const;
  [[nodiscard]] const Field& sums() const { return sums_; }

  /// For edges whose change the block finds itself, in place of all that.
  void set_changes(const std::function<void(const Border&, const Field& change)>& find) const;

  /// Gives the edges the fine side's values.
  void correct_edges(const VectorField& edges) const;
  /// Corrects a face field that was changed by -factor * curl(E), with the block's own E.
  void correct_faces(double factor, const VectorField& faces) const;

 private:
  LevelRegister(const Block& block, bool of_edges, int slots);

  [[nodiscard]] AxisSet location(int axis) const { return of_edges_ ? edge(axis) : face(axis); }
  /// The axes along which a coarse point holds two fine ones.
  [[nodiscard]] AxisSet halved(int axis) const {
    return first_axes(block_.grid.dimensions()) & ~location(axis);
  }
  [[nodiscard]] BorderValues own(size_t n) const {
    return {borders_[n].axis, borders_[n].points, slots_, own_.at({starts_[n], 0, 0})};
  }
  /// On the points of the coarser side.
  [[nodiscard]] BorderValues sums_of(const Border& border) const {
    return {border.axis, border.finer ? border.points : coarsened(border.points), slots_,
            sums_.at({border.first * slots_, 0, 0})};
  }

  const Block& block_;
  const std::vector<Border>& borders_;
  bool of_edges_;
  int slots_;
  /// For each axis and slot, unless the grid is uniform.
  std::array<std::vector<FluxMeasure>, 3> measures_;
  std::vector<int> starts_;
  Field own_, sums_;
};

}  // namespace mhd
