// Where a block touches the cylindrical axis, a pole or the centre of a sphere.
//
// The faces there have no area. They carry no flux, so nothing evolves their field, which only
// serves the mean of the cell that they bound. All rules for it are here.
#pragma once

#include "grid/metric.hpp"

namespace mhd {

class Poles {
 public:
  Poles(const Grid& grid, const Metric& metric);

  /// The sides (0 or 1) of this block that lie on the axis.
  [[nodiscard]] const std::vector<int>& sides() const { return sides_; }
  /// The storage axes that point away from the axis, around it, and along it.
  [[nodiscard]] int away() const { return away_; }
  [[nodiscard]] int around() const { return around_; }
  [[nodiscard]] int along() const { return 3 - away_ - around_; }
  /// The index along away() of the faces on the axis, and of the cells that touch it.
  [[nodiscard]] int node(int side) const { return side * grid_.cells(away_); }
  [[nodiscard]] int first_cell(int side) const { return node(side) - side; }
  /// The edges that lie along the axis, with one layer of ghosts.
  [[nodiscard]] Box axis_edges(int side) const {
    return grid_.grown(grid_.interior(), 1).layer(away_, node(side));
  }

  /// The current at each of those edges, if the face field were the same all around the axis. It
  /// goes to a layer of `out` along away().
  void find_axis_currents(const VectorField& faces, int side, const View& out, int layer) const;

  /// The faces on the axis, for the cells `across`, take the mean of the next faces on both sides.
  void set_axis_faces(const View& normal, int side, const Box& across) const;
  /// Those at the centre of a sphere take the value of the next ones.
  void set_centre_faces(const View& radial) const;
  /// For a field from formulas, which has no other side: those among the `faces` normal to axis a
  /// are extrapolated.
  void extrapolate_faces(int a, const Box& faces, const View& values) const;

 private:
  const Grid& grid_;
  const Metric& metric_;
  int away_;
  int around_;
  std::vector<int> sides_;
};

}  // namespace mhd
