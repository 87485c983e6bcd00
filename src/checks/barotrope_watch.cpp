#include "checks/barotrope_watch.hpp"

#include "base/error.hpp"
#include "grid/extremes.hpp"
#include "state/barotrope.hpp"

namespace mhd {

std::string fault_of_barotrope(const Domain& domain, const States& states, int ghosts) {
  const Barotrope* law = domain.any().model.barotrope;
  if (law == nullptr) return {};
  Extremes range;
  for (const Block& block : domain) {
    const Grid& grid = block.grid;
    const auto take = [&](const Box& cells) {
      widen_to<op::itself>(cells, range, states[block].rho);
    };
    take(grid.interior());
    for (int d = 0; ghosts > 0 && d < grid.dimensions(); ++d) {
      for (int side = 0; side < 2; ++side) {
        if (grid.at_boundary(d, side)) take(grid.ghost_slab(grid.interior(), d, side, ghosts));
      }
    }
  }
  std::vector extremes{largest(-range.least), largest(range.most)};
  domain.communicator().max(extremes);
  // Densities that are not physical have a message of their own.
  if (!(extremes[0] < 0 && extremes[1] > 0 && std::isfinite(extremes[1]))) return {};
  return law->meet(-extremes[0], extremes[1]);
}

void watch_barotrope(const Domain& domain, const States& states) {
  const std::string fault = fault_of_barotrope(domain, states, domain.any().grid.ghosts());
  if (!fault.empty()) throw RunError(fault);
}

}  // namespace mhd
