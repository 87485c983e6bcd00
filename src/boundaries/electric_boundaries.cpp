#include "boundaries/electric_boundaries.hpp"

#include "formula/functions.hpp"

namespace mhd {

ElectricBoundaries::ElectricBoundaries(const Block& block,
                                       const std::function<bool(const SideSettings&)>& supplies)
    : GivenElectric{{}, block.grid.interior(), first_axes(block.grid.dimensions())} {
  const Grid& grid = block.grid;
  std::vector<End> all;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      const SideSettings& given = grid.axis(d).sides[side];
      if (!given.electric || !grid.at_boundary(d, side)) continue;
      End& end = all.emplace_back(End{d, side, 0, side * grid.cells(d)});
      for (int a = 0; a < 3; ++a) {
        if (a != d && given.electric_axes.at(grid.user_axis(a))) end.given |= face(a);
        const Formula field =
            a != d && supplies(given) ? given.electric->at(grid.user_axis(a)) : 0.0;
        samples_.emplace_back(
            block.sampler, (grid.handedness() * field).from(field.origin()),
            Sampling{.box = points(end, edge(a)), .location = edge(a), .span = face(a)});
      }
    }
  }
  ends = lists_.keep(std::move(all));
}

void ElectricBoundaries::set_time(double time) {
  for (size_t n = 0; n < samples_.size(); ++n) ends[n / 3].values[n % 3] = samples_[n].at(time);
}

}  // namespace mhd
