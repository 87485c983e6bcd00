#include "domain/domain.hpp"

#include "block/operators.hpp"
#include "block/order_free_sum.hpp"

namespace mhd {

Domain::Domain(const Settings& settings, int ghosts, const Layout& layout,
               const Communicator& communicator)
    : settings_(settings),
      layout_(layout),
      communicator_(communicator),
      first_(layout.first_block(communicator.rank())),
      maxima_(communicator_) {
  for (int n = first_; n < layout.first_block(communicator.rank() + 1); ++n)
    blocks_.emplace_back(settings, ghosts, layout.box_of(n), faults_, blocks_.size());
}

Fields Domain::fields() const {
  return map([](const Block& block) { return block.grid.field(); });
}

States Domain::states() const {
  return map([](const Block& block) { return new_state(block.grid, block.model); });
}

void add_scaled(const Domain& domain, const Fields& values, double factor, const Fields& base,
                const Fields& out) {
  for (const Block& block : domain)
    add_scaled(values[block], factor, base[block], out[block], block.grid.interior());
}

double order_free_integral(const Domain& domain, const Fields& density) {
  const auto size = [](const Lanes& value, const Lanes& volume) { return abs(value * volume); };
  const Maxima::Later most = domain.largest([&](const Block& block) {
    return largest_of(block.grid.interior(), size, density[block], block.metric.volume());
  });
  OrderFreeSum sum(most[0], domain.cells());
  for (const Block& block : domain) {
    const int count = block.grid.cells(0);
    for_rows(block.grid.interior(), [&](const Index& start) {
      const SeparableRow volume(block.metric.volume(), start);
      const double* row = density[block].at(start);
      for (int i = 0; i < count; i += kLanes)
        sum.add(choose(first_lanes(count - i), load(row + i) * volume(i), 0.0));
    });
  }
  std::array parts{sum.part(0), sum.part(1)};
  domain.communicator().sum(parts);
  return parts[0] + parts[1];
}

}  // namespace mhd
