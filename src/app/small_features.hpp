// Finds what the formulas of a problem have between the points of its first mesh.
//
// The initial formulas are put into that of the refinement, which so becomes one of the position.
// Each brick is then halved over and over. A part whose range of values asks for nothing is
// dropped, and the search ends at the first point that does ask. A current or a gathered value has
// no formula. If the refinement uses one, the search is for any structure in an initial formula
// whose cells are all the same.
#pragma once

#include <set>

#include "domain/domain.hpp"

namespace mhd {

class SmallFeatures {
 public:
  explicit SmallFeatures(const Settings& settings);

  /// Collective: the tree's splits, and the leaves that hide something. Throws InputError if the
  /// initial state has a feature that asks for refinement, and that its finest cells still miss.
  Splits splits(const Domain& domain);

 private:
  [[nodiscard]] bool hides(const Block& block, const Box& cells, FaultLog& faults) const;

  const Settings& settings_;
  /// Those of the initial state that depend on the position, each with the axis of its edges, or -1
  /// if it is taken in cells.
  std::vector<std::pair<Formula, int>> initial_;
  /// The refinement's, if it is one of the position.
  std::optional<Formula> asked_;
  /// The level and the first cell of each brick that hides nothing.
  std::set<std::pair<int, Index>> cleared_;
};

}  // namespace mhd
