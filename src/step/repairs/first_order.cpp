#include "step/repairs/first_order.hpp"

#include "grid/operators.hpp"

namespace mhd {

namespace {

/// The share of the predictor's density below which a cell counts as drained.
constexpr double kDrained = 0.5;

/// One for a drained cell that is not yet at first order, else zero.
MHD_INLINE Lanes drained(const Lanes& rho, const Lanes& middle, const Lanes& flag) {
  return choose(rho < kDrained * middle, 1.0 - flag, Lanes(0.0));
}

MHD_KERNEL void add_failed(const Index& at, View failed, View flags, PointCount& added) {
  if (failed[at] != 0) added.points += 1 - std::exchange(flags[at], 1.0);
}

}  // namespace

Maxima::Later any_drained(const Domain& domain, const Stage& stage) {
  return domain.largest([&](const Block& block) {
    return largest_of<drained>(block.grid.interior(), stage.out[block].rho,
                               stage.previous()[block].rho,
                               OrElse{stage.flags.first_order.or_none(block), 0});
  });
}

std::int64_t widen_first_order(Ghosts& ghosts, Stage& stage) {
  const Domain& domain = ghosts.domain();
  Fields& flags = stage.flags.first_order;
  const Fields failed = domain.zeros();
  for (const Block& block : domain) {
    if (stage.kind == StageKind::corrector)
      evaluate<drained>(block.grid.interior(), failed[block], stage.out[block].rho,
                        stage.previous()[block].rho, OrElse{flags.or_none(block), 0});
    flag_unphysical(block, stage.out[block], failed[block]);
  }
  for (int d = 0; flags && d < domain.any().grid.dimensions(); ++d) {
    ghosts.fill_scalars({failed}, 1);
    for (const Block& block : domain) {
      const Grid& grid = block.grid;
      const Field pairs = grid.field();
      add_mean(grid, failed[block], d, -1, {}, pairs, grid.interior(face(d)));
      add_mean(grid, pairs, d, 1, {}, failed[block], grid.interior());
    }
  }
  if (!flags) flags = domain.zeros();
  PointCount added;
  for (const Block& block : domain)
    launch<add_failed>(block.grid.interior(), failed[block], flags[block], added);
  ghosts.fill_scalars({flags}, domain.any().grid.ghosts());
  return static_cast<std::int64_t>(domain.communicator().sum(added.points));
}

}  // namespace mhd
