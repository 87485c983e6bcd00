#include "step/fallback.hpp"

#include "block/operators.hpp"

namespace mhd {

std::int64_t widen_fallback(Ghosts& ghosts, Stage& stage) {
  const Domain& domain = ghosts.domain();
  const auto zeros = [](const Block& block) {
    Field values = block.grid.field();
    fill(values, block.grid.interior(), 0);
    return values;
  };
  const Fields failed = domain.map(zeros);
  for (const Block& block : domain) flag_unphysical(block, stage.out[block], failed[block]);
  for (int d = 0; stage.fallback && d < domain.any().grid.dimensions(); ++d) {
    ghosts.fill_scalars({failed}, 1);
    for (const Block& block : domain) {
      const Grid& grid = block.grid;
      const Field pairs = grid.field();
      add_mean(grid, failed[block], d, -1, {}, pairs, grid.interior(face(d)));
      add_mean(grid, pairs, d, 1, {}, failed[block], grid.interior());
    }
  }
  if (!stage.fallback) stage.fallback = domain.map(zeros);
  double added = 0;
  for (const Block& block : domain) {
    for_each(block.grid.interior(), [&](const Index& at) {
      if (failed[block][at] != 0) added += 1 - std::exchange(stage.fallback[block][at], 1.0);
    });
  }
  ghosts.fill_scalars({stage.fallback}, domain.any().grid.ghosts());
  return static_cast<std::int64_t>(domain.communicator().sum(added));
}

}  // namespace mhd
