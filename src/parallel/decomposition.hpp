// Cuts the grid into one block for each rank.
#pragma once

#include "grid/box.hpp"

namespace mhd {

class Decomposition {
 public:
  /// No axis is cut into pieces narrower than `least_width`, and those in `whole` not at all. Where
  /// that leaves too few blocks, ranks() is less than `ranks`.
  Decomposition(const Index& cells, int ranks, int least_width, AxisSet whole = 0);

  [[nodiscard]] int ranks() const { return blocks_[0] * blocks_[1] * blocks_[2]; }
  [[nodiscard]] const Index& blocks() const { return blocks_; }
  [[nodiscard]] const Index& cells() const { return cells_; }

  [[nodiscard]] Index block_of(int rank) const;
  [[nodiscard]] int rank_of(const Index& block) const;
  /// The global index of the first cell of the n-th block along an axis.
  [[nodiscard]] int first_cell(int axis, int n) const;
  [[nodiscard]] int block_holding(int axis, int cell) const;
  /// A rank's cells, in global indices.
  [[nodiscard]] Box box_of(int rank) const;

 private:
  Index cells_;
  Index blocks_{1, 1, 1};
};

}  // namespace mhd
