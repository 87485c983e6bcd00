// Which bricks the formula of `grid.refinement` wants to be split.
#pragma once

#include "domain/domain.hpp"

namespace mhd {

/// Everything is collective.
class Tagging {
 public:
  /// A cell of the mesh, in the global indices of its level.
  struct Cell {
    int level = 0;
    Index index{};
  };

  /// `readers` are needed if the formula sees the state. The cells that are `kept` stay on their
  /// level, with those around them. `widen` adds the splits that a term needs beside the others.
  Tagging(const Domain& domain, const StateReaders& readers, double time, std::vector<Cell> kept,
          std::function<void(Splits&)> widen);

  /// Whether any cell is coarser than it should be.
  [[nodiscard]] bool lacking() const;
  /// The bricks that hold cells which want more than their parents have, and on an adaptive mesh
  /// those near them, and those that `widen` adds. They are not nested yet.
  [[nodiscard]] Splits splits() const;

 private:
  [[nodiscard]] Field shortfall(const Block& block, const Sampling& how) const;
  /// Calls `visit(number)` for the bricks that hold the cells within `reach` of those that are
  /// kept.
  void for_parents_of_kept(int reach, const std::function<void(int)>& visit) const;

  const Domain& domain_;
  const RefinementSettings& settings_;
  /// For each cell, a measure that grows with the levels that it lacks.
  Fields shortfall_;
  /// Its values above which a cell wants its own level, and the next.
  std::array<double, 2> onsets_;
  Maxima::Later lacking_;
  std::vector<Cell> kept_;
  std::function<void(Splits&)> widen_;
};

}  // namespace mhd
