#include "terms/gravity/poisson/thick_levels.hpp"

#include <cmath>

namespace mhd {
namespace {

/// In lengths of the cells that are split. The pull of a wave of eight finer cells falls to 4% on
/// its way there.
constexpr double kReach = 2;
/// A cell's length over its width. For squarer cells, half of a brick is about that reach.
constexpr double kFlat = 2.5;

}  // namespace

GravityReach::GravityReach(const GridSettings& grid)
    : base_(grid, 1, {{}, global_cells(grid)}), metric_(base_) {}

/// A cell has the shape of the base grid's cell that it lies in.
Index GravityReach::around(const Box& cells, int level) const {
  Box under = cells;
  for (int n = 0; n < level; ++n) under = coarsened(under);
  if (base_.uniform()) under = {{}, {1, 1, 1}};
  std::array<double, 3> aspects{};
  for_each(under, [&](const Index& at) {
    double least = HUGE_VAL;
    for (int d = 0; d < base_.dimensions(); ++d)
      least = std::min(least, metric_.inverse_width(d)[at]);
    for (int d = 0; d < base_.dimensions(); ++d)
      aspects[d] = std::max(aspects[d], metric_.inverse_width(d)[at] / least);
  });
  Index reach{};
  for (int d = 0; d < 3; ++d) {
    // No grid has room for more.
    const double aspect = std::min(aspects[d], 1e7);
    if (aspect > kFlat) reach[d] = static_cast<int>(std::lround(kReach * aspect));
  }
  return reach;
}

void thicken_levels(const GridSettings& grid, const BrickTree& tree, Splits& splits) {
  const GravityReach reach(grid);
  tree.nest(splits);
  const Splits wanted = splits;
  const std::function<void(int)> split = [&](int number) { splits[number] = 1; };
  for (size_t n = 0; n < wanted.size(); ++n) {
    if (wanted[n] == 0) continue;
    const Brick& brick = tree.bricks()[n];
    // The cells that meet in the brick's middle speak for it.
    Box cells = brick.cells;
    for (int d = 0; d < 3; ++d) {
      const int twice = cells.lo[d] + cells.hi[d];
      cells = cells.with(d, (twice - 1) / 2, twice / 2 + 1);
    }
    const Index more = reach.around(cells, brick.level);
    if (more == Index{}) continue;
    cells = brick.cells;
    for (int d = 0; d < 3; ++d) cells = cells.grown(d, more[d], more[d]);
    tree.for_bricks(brick.level, cells, split);
  }
}

}  // namespace mhd
