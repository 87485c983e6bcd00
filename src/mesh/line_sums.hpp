// Sums along the lines of cells of one axis, through all blocks and levels.
//
// Each term is rounded so that the sums are exact, and so the same on any blocks. A block adds up
// its own lines and hands their totals to the blocks that need them. A finer block gives the mean
// of its lines, and a coarser one also their slopes across the axis, which keeps the second order.
#pragma once

#include "mesh/ghosts.hpp"

namespace mhd {

/// Everything is collective.
class LineSums {
 public:
  /// From the lower or the upper boundary to a cell's centre, or over the whole line.
  enum class Span { from_below, from_above, whole };

  LineSums(Ghosts& ghosts, int axis, Span span);

  /// Of the values times their cells' lengths, or over a whole line times their shares of the axis.
  /// It overwrites the ghosts of the values.
  [[nodiscard]] Fields of(const Fields& values) const;

 private:
  /// A block whose totals another needs, and where those start in the other's list.
  struct Source {
    int block, first;
  };

  [[nodiscard]] bool precedes(int source, int target) const;
  [[nodiscard]] int values_of(int block) const;
  /// What the other blocks add to each line of a block, for each level and slot.
  [[nodiscard]] std::map<int, Field> upstream(const Block& block, const Field& received) const;

  Ghosts& ghosts_;
  const Domain& domain_;
  int axis_;
  Span span_;
  /// For each line: the two parts of its sum, and with levels those of its two slopes.
  int slots_;
  PerBlock<Separable> lengths_;
  PerBlock<std::vector<Source>> sources_;
  std::shared_ptr<const Plan> plan_;
};

}  // namespace mhd
