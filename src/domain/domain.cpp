#include "domain/domain.hpp"

#include "domain/find_borders.hpp"
#include "grid/operators.hpp"

namespace mhd {

Domain::Domain(const Settings& settings, int ghosts, const Layout& layout,
               const Communicator& communicator)
    : Domain(settings, ghosts, layout, std::make_shared<Team>(communicator)) {}

Domain::Domain(const Domain& sibling, const Layout& layout)
    : Domain(sibling.settings_, sibling.any().grid.ghosts(), layout, sibling.team_) {}

Domain::Domain(const Settings& settings, int ghosts, Layout layout, std::shared_ptr<Team> team)
    : settings_(settings),
      layout_(std::move(layout)),
      team_(std::move(team)),
      first_(layout_.first_block(communicator().rank())) {
  const int rank = communicator().rank();
  for (int n = first_; n < layout_.first_block(rank + 1); ++n) {
    blocks_.emplace_back(settings, ghosts, layout_.box_of(n), commons(), blocks_.size(),
                         Level{layout_.level_of(n), layout_.finest()});
  }
  if (layout_.finest() == 0) return;
  std::vector<Borders> borders = find_borders(layout_, rank);
  for (Block& block : blocks_) block.borders = std::move(borders[block.index]);
}

Layout Domain::layout_for(BrickTree tree) const {
  return {std::move(tree), settings_.grid.blocks.value_or(1), communicator().size()};
}

Fields Domain::fields() const {
  return map([](const Block& block) { return block.grid.field(); });
}

Fields Domain::zeros() const {
  Fields values = fields();
  for (const Block& block : blocks_) fill(values[block], block.grid.interior(), 0);
  return values;
}

States Domain::states() const {
  return map([](const Block& block) { return new_state(block.grid, block.model); });
}

void add_scaled(const Domain& domain, const Fields& values, double factor, const Fields& base,
                const Fields& out) {
  for (const Block& block : domain)
    add_scaled(values[block], factor, base[block], out[block], block.grid.interior());
}

Maxima::Later greatest_density(const Domain& domain, const States& states) {
  return domain.largest([&](const Block& block) {
    return largest_of<op::itself>(block.grid.interior(), states[block].rho);
  });
}

}  // namespace mhd
