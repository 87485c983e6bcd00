// Finds the cells of one block in which a sink may form.
#pragma once

#include "terms/bodies/pull_sweep.hpp"

namespace mhd {

/// The tests that dense gas has to pass to form a sink, in their order.
enum class SinkTest { minimum, point, converges, apart, deepest, shrinks, jeans, bound, none };

struct Site {
  /// The first that it fails.
  SinkTest failed = SinkTest::none;
  double potential = 0;
  /// The lowest point of the potential, between the centres of the cells.
  Triple position{};
  /// The largest of its cell.
  double width = 0;
};

struct DenseCell {
  Index at;
  double rho;
};

/// The cells above a density that lie within no accretion radius.
std::vector<DenseCell> dense_cells(const CellPlaces& places, const View& rho, double density,
                                   const std::vector<Source>& sources);

/// Tests for each cell whether no neighbour has a lower potential, and whether the gas converges on
/// it. Both need their ghosts.
std::vector<Site> sites_in(const Block& block, const Space& space, const State& state,
                           const View& potential, std::span<const DenseCell> cells);

}  // namespace mhd
