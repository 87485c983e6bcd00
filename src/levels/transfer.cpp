#include "levels/transfer.hpp"

#include "base/box_lists.hpp"
#include "grid/operators.hpp"

namespace mhd {
namespace {

MHD_KERNEL void find_momentum(const Index& at, View moment, const Separable& arm, View momentum) {
  momentum[at] = moment[at] / arm[at];
}

}  // namespace

Transfer::Transfer(const Domain& from, const Domain& to)
    : from_(from), to_(to), averaged_(from.size()), merged_(to.size()), split_(to.size()) {
  const Block& any = from.any();
  for (int d = 0; any.model.staggered && d < any.grid.dimensions(); ++d)
    locations_.push_back(face(d));
  Pieces pieces;
  for (const int target : to.layout().near(from.layout(), from.communicator().rank()))
    plan_for(target, pieces);
  for (const AxisSet location : locations_) {
    for (size_t route = 0; route < routes; ++route)
      plans_[location][route] =
          std::make_shared<Plan>(from, to, std::move(pieces[location][route]));
  }
}

void Transfer::plan_for(int target, Pieces& pieces) {
  const int level = to_.layout().level_of(target);
  const Box& cells = to_.layout().box_of(target);
  const Block* own = to_.find(target);
  const std::vector<Neighbour> before = from_.layout().neighbours(level, cells);
  for (const AxisSet location : locations_) {
    // Faces come from a block that only touches this one too.
    Unclaimed open({closed(cells, location)});
    for (const Route route : {kept, merged}) {
      for (const Neighbour& old : before) {
        if (old.level != level + (route == kept ? 0 : 1)) continue;
        const Box offered = route == kept ? old.cells : coarsened(old.cells);
        open.claim(closed(offered, location), [&](const Box& part) {
          const Box source = seen_from(offered.lo, part);
          pieces[location][route].push_back(
              {old.block, target, source, seen_from(cells.lo, part).lo});
          if (route == kept) return;
          if (const Block* giver = from_.find(old.block))
            averaged_[giver->index][location].push_back(source);
          if (own != nullptr && location == kCentre)
            merged_[own->index].push_back(seen_from(cells.lo, part));
        });
      }
    }
    const Box coarse = coarsened(cells);
    for (const Neighbour& old : before) {
      const Box part = intersection(coarse, old.cells);
      if (old.level != level - 1 || part.empty()) continue;
      const Box points = closed(from_.any().grid.grown(part, 1), location);
      pieces[location][split].push_back(
          {old.block, target, seen_from(old.cells.lo, points), seen_from(coarse.lo, points).lo});
      if (own != nullptr && location == kCentre)
        split_[own->index].push_back(seen_from(coarse.lo, part));
    }
  }
}

Cargo Transfer::cargo(Route route, const Variables& from, const Variables& to, size_t v) const {
  const AxisSet location = (route == split ? from : to)[0][v].location;
  return {plans_[location & first_axes(from_.any().grid.dimensions())][route], values_of(from, v),
          values_of(to, v)};
}

void Transfer::copy_and_merge(const Variables& from, const Variables& to) const {
  const Variables averages = from_.map([&](const Block& block) {
    const auto& wanted = averaged_[block.index];
    if (std::ranges::all_of(wanted, [](const auto& boxes) { return boxes.empty(); }))
      return std::vector<Variable>{};
    const LevelInterpolator interpolator(block);
    std::vector<Variable> coarse = from[block];
    for (Variable& variable : coarse) {
      const Field means = interpolator.coarse_field();
      for (const Box& points : wanted[variable.location & first_axes(block.grid.dimensions())])
        interpolator.average(variable, points, means);
      variable.values = means;
    }
    return coarse;
  });
  std::vector<Cargo> all;
  for (size_t v = 0; v < from[0].size(); ++v) {
    all.push_back(cargo(kept, from, to, v));
    all.push_back(cargo(merged, averages, to, v));
  }
  exchange(to_, std::move(all));
}

Variables Transfer::means(const Variables& variables) const {
  Variables results = to_.map([&](const Block& block) {
    std::vector<Variable> own = variables[0];
    for (Variable& variable : own) variable.values = block.grid.field();
    return own;
  });
  copy_and_merge(variables, results);
  return results;
}

PerBlock<Carried> Transfer::states(const States& states, const Fields& pressure) const {
  const Model& model = from_.any().model;
  const bool curved = from_.any().grid.geometry() != Geometry::cartesian;
  const auto listed = [&](const Carried& carried) { return carried.variables(model); };
  const auto old = from_.map([&](const Block& block) {
    Carried carried{states[block], pressure.or_none(block)};
    for (int a = 0; curved && a < 3; ++a) {
      evaluate<op::product>(block.grid.grown(block.grid.interior(), 1),
                            carried.moments[a] = block.grid.field(), carried.state.momentum[a],
                            block.metric.scale_factor(a, kCentre));
    }
    return carried;
  });
  auto fresh = to_.map(
      [&](const Block& block) { return old[0].like(model, [&] { return block.grid.field(); }); });

  const auto interpolators = to_.map([&](const Block& block) {
    return split_[block.index].empty() ? nullptr : std::make_unique<LevelInterpolator>(block);
  });
  const auto coarse = interpolators.pick([&](const auto& interpolator) {
    return interpolator ? old[0].like(model, [&] { return interpolator->coarse_field(); })
                        : Carried{};
  });
  const std::array lists{old.pick(listed), coarse.pick(listed), fresh.pick(listed)};
  std::vector<Cargo> parents;
  for (size_t v = 0; v < lists[0][0].size(); ++v)
    parents.push_back(cargo(split, lists[0], lists[1], v));
  exchange(to_, std::move(parents));

  const auto prolongations = to_.map([&](const Block& block) {
    if (!interpolators[block]) return std::unique_ptr<Prolongation>();
    auto prolongation = std::make_unique<Prolongation>(block, *interpolators[block], coarse[block],
                                                       split_[block.index]);
    prolongation->interpolate(fresh[block]);
    return prolongation;
  });
  copy_and_merge(lists[0], lists[2]);
  for (const Block& block : to_) {
    Carried& own = fresh[block];
    if (prolongations[block]) prolongations[block]->complete(own);
    for (int a = 0; curved && !merged_[block.index].empty() && a < 3; ++a) {
      const Separable arm = block.metric.scale_factor(a, kCentre);
      for (const Box& cells : merged_[block.index])
        launch<find_momentum>(cells, own.moments[a], arm, own.state.momentum[a]);
    }
    own.moments = {};
  }
  return fresh;
}

/// One level at a time, so that the sums have the same order on any blocks.
Variables base_means(const Domain& domain, Variables variables, const Domain& base) {
  std::unique_ptr<Domain> latest;
  for (int level = domain.layout().finest() - 1; level > 0; --level) {
    const Domain& from = latest ? *latest : domain;
    const BrickTree& tree = *from.layout().tree();
    Splits splits = tree.splits();
    for (size_t n = 0; n < splits.size(); ++n)
      splits[n] = tree.bricks()[n].level < level ? splits[n] : char{0};
    auto coarser = std::make_unique<Domain>(from, from.layout_for(tree.with(splits)));
    variables = Transfer(from, *coarser).means(variables);
    latest = std::move(coarser);
  }
  return Transfer(latest ? *latest : domain, base).means(variables);
}

}  // namespace mhd
