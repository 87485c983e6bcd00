// The cylindrical axis and the spherical poles: ghost cells come from half a turn away, and what
// lies along the axis itself has one value for the whole ring of cells around it.
#pragma once

#include <optional>

#include "boundary/halo.hpp"
#include "state/mesh.hpp"

namespace mhd {

class Poles {
 public:
  /// Collective.
  explicit Poles(const Mesh& mesh);

  /// The sides (0 or 1) of this block that lie on the axis.
  [[nodiscard]] const std::vector<int>& sides() const { return sides_; }
  /// The storage axes that point away from the axis, around it, and along it.
  [[nodiscard]] int away() const { return away_; }
  [[nodiscard]] int around() const { return around_; }
  [[nodiscard]] int along() const { return 3 - away_ - around_; }
  /// The index along away() of the faces on the axis, and of the cells that touch it.
  [[nodiscard]] int node(int side) const { return side * mesh_.grid.cells(away_); }
  [[nodiscard]] int first_cell(int side) const { return node(side) - side; }
  /// The edges that lie along the axis, with one layer of ghosts.
  [[nodiscard]] Box axis_edges(int side) const;

  /// The values half a turn away from the cells of `cells`, in fields of their own.
  std::vector<Variable> opposite(std::span<const Variable> variables, const Box& cells,
                                 Halo& halo) const;

  /// Replaces the values on axis_edges(side) by their mean around the axis, with the same bits on
  /// any decomposition.
  void average(const Field& values, int side) const;

  /// The current along the axis, from the circulation of a face field around it.
  [[nodiscard]] Field axis_current(const VectorField& faces, int side) const;

  /// Corrects a face field that was changed by -factor * curl(E) with each edge's own E on the
  /// axis.
  void share_axis_emf(const Field& own, int side, double factor, const VectorField& faces) const;

 private:
  const Mesh& mesh_;
  int away_;
  int around_;
  std::vector<int> sides_;
  std::optional<Communicator> ring_;
  /// Half a turn in cells; two entries where it ends in the middle of one.
  std::vector<int> shifts_;
};

}  // namespace mhd
