#include "step/inspection.hpp"

namespace mhd {

Inspection inspect(BoundaryConditions& conditions, const States& states, double time,
                   const PerBlock<RateRequest>& requests, Exchange& ghosts, bool expects_shocks) {
  const Domain& domain = conditions.domain();
  const Fields& sound_squared = conditions.sound_squared(time);
  Findings found;
  VectorFields shock_flags(domain.size());
  const auto check = [&](const Block& block, const Box& cells) {
    if (cells.empty()) return Findings{};
    return check_cells(block, cells, states[block], sound_squared[block],
                       requests ? &requests[block] : nullptr, shock_flags[block]);
  };
  for (const Block& block : domain) {
    for (int d = 0; expects_shocks && requests && d < block.grid.dimensions(); ++d)
      fill(shock_flags[block][d] = block.grid.field(), block.grid.interior(), 0);
    found.add(check(block, conditions.ghosts().ready_cells(block)));
  }
  ghosts.finish();
  for (const Block& block : domain) {
    for (const Box& rim : outside(block.grid.interior(), conditions.ghosts().ready_cells(block)))
      found.add(check(block, rim));
    // What a boundary prescribes sends signals too.
    for (const Box& slab : block.grid.prescribed_ghosts(block.grid.interior(), requests ? 1 : 0))
      found.rates.step = std::max(found.rates.step, check(block, slab).rates.step);
  }
  const Maxima::Later most =
      domain.maxima().later({flag(!found.physical), flag(found.cold), found.rates.flow,
                             found.rates.step, flag(found.flagged)});
  Inspection result{{most[0] == 0, most[1] != 0, {most[2], most[3]}, most[4] != 0}};
  if (!result.flagged) return result;
  if (!expects_shocks) {
    Exchange nothing(domain, {});
    return inspect(conditions, states, time, requests, nothing, true);
  }
  result.shock_flags = shock_flags;
  return result;
}

std::string describe_fastest(BoundaryConditions& conditions, const States& states, double time,
                             const PerBlock<RateRequest>& requests, double step) {
  const Fields& sound_squared = conditions.sound_squared(time);
  std::string text;
  for (const Block& block : conditions.domain()) {
    const auto sets_it = [&](const Box& cells) {
      return check_cells(block, cells, states[block], sound_squared[block], &requests[block])
                 .rates.step >= step;
    };
    Box cells = block.grid.interior();
    if (!text.empty() || !sets_it(cells)) continue;
    for (int d = 0; d < 3; ++d) {
      while (cells.size(d) > 1) {
        const int middle = cells.lo[d] + cells.size(d) / 2;
        const Box lower = cells.with(d, cells.lo[d], middle);
        cells = sets_it(lower) ? lower : cells.with(d, middle, cells.hi[d]);
      }
    }
    text = (requests[block].least >= step ? "the rotation in "
                                          : "the speed of the gas and its waves in ") +
           block.grid.describe(cells.lo);
  }
  text = conditions.domain().communicator().first_text(text);
  return text.empty() ? "the speed of the gas and its waves on a boundary" : text;
}

void fill_shock_flags(Ghosts& ghosts, const VectorFields& shock_flags) {
  if (!shock_flags) return;
  const Grid& grid = ghosts.domain().any().grid;
  std::vector<Fields> along(grid.dimensions());
  for (int d = 0; d < grid.dimensions(); ++d) along[d] = component_of(shock_flags, d);
  ghosts.fill_scalars(along, grid.ghosts());
}

std::string describe_unphysical(const Domain& domain, const States& states) {
  std::string text;
  for (const Block& block : domain) {
    if (text.empty()) text = describe_unphysical(block, states[block]);
  }
  return domain.communicator().first_text(text);
}

}  // namespace mhd
