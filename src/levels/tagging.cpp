#include "levels/tagging.hpp"

#include <fmt/format.h>

#include "grid/operators.hpp"

namespace mhd {
namespace {

/// A formula that gives a whole level or a cell's very width may miss it by round-off.
constexpr double kSlack = 1e-9;
/// A moving mesh reaches this many of its finer cells beyond those that want it. Between two
/// regrids, a signal crosses at most four.
constexpr int kMargin = 6;
/// A static mesh also asks this close to the corners of each cell, so that it finds thin features.
constexpr double kNearCorner = 0.5 - 1e-6;

/// A bit for each of the 27 directions in which a brick's cells above an onset reach out of it,
/// and one in the middle for itself.
struct Directions {
  unsigned bits = 0;

  constexpr void add(const Directions& more) { bits |= more.bits; }
};

MHD_KERNEL void find_directions(const Run& run, Directions& found, View shortfall, double onset,
                                Box cells, int dimensions, int margin) {
  const auto along = [&](int d, int i) {
    // A product of one such sum for each axis has the bits of all their combinations.
    const unsigned step = std::array{2U, 8U, 512U}[d];
    const bool low = d < dimensions && i < cells.lo[d] + margin;
    const bool high = d < dimensions && i >= cells.hi[d] - margin;
    return (low ? 1U : 0U) + step + (high ? step * step : 0U);
  };
  const double* row = shortfall.at(run.start);
  unsigned in_row = 0;
  for (int i = 0; i < run.count; ++i) in_row |= row[i] > onset ? along(0, run.start[0] + i) : 0;
  found.add({in_row * along(1, run.start[1]) * along(2, run.start[2])});
}

MHD_INLINE Lanes greater(const Lanes& a, const Lanes& b) { return choose(b > a, b, a); }
MHD_INLINE Lanes is_negative(const Lanes& value) {
  return choose(value < Lanes(0.0), Lanes(1.0), Lanes(0.0));
}
MHD_INLINE Lanes is_nan(const Lanes& value) { return choose(isnan(value), Lanes(1.0), Lanes(0.0)); }
MHD_INLINE Lanes alone_is_nan(const Lanes& own, const Lanes& other) {
  return is_nan(own) * (1.0 - is_nan(other));
}

/// A cell's greatest width over the size that it should have, from its three inverse widths.
MHD_INLINE Lanes width_over(const Lanes& size, const Lanes& a, const Lanes& b, const Lanes& c) {
  return 1.0 / (abs(size) * min(min(a, b), c));
}

/// Samples the formula again where its values are bad, so that the sampler reports the first.
template <auto IsBad, class... Others>
void refuse_where(const Block& block, const RefinementSettings& settings, Sampling how,
                  const Field& values, const Others&... others) {
  if (largest_of<IsBad>(how.box, values, others...) == 0) return;
  how.require = settings.by_size ? Require::non_negative : Require::finite;
  evaluate<IsBad>(how.box, how.only_where = block.grid.field(), values, others...);
  block.sampler.sample(settings.formula, how, values);
}

}  // namespace

Tagging::Tagging(const Domain& domain, const StateReaders& readers, double time,
                 std::vector<Cell> kept, std::function<void(Splits&)> widen)
    : domain_(domain),
      settings_(*domain.settings().grid.refinement),
      onsets_(settings_.by_size ? std::array{0.5 + kSlack / 2, 1 + kSlack}
                                : std::array{kSlack - 1, kSlack}),
      kept_(std::move(kept)),
      widen_(std::move(widen)) {
  shortfall_ = domain.map([&](const Block& block) {
    const Box cells = block.grid.interior();
    Sampling how{cells, kCentre, time, Require::nothing, readers.or_none(block)};
    Field most = shortfall(block, how);
    how.span = 0;
    for (AxisSet corner = 0; !settings_.adaptive() && corner <= first_axes(block.grid.dimensions());
         ++corner) {
      for (int d = 0; d < block.grid.dimensions(); ++d)
        how.shift[d] = has(corner, d) ? kNearCorner : -kNearCorner;
      evaluate<greater>(cells, most, most, shortfall(block, how));
    }
    return most;
  });
  lacking_ = domain.largest([&](const Block& block) {
    const bool last = block.grid.level().own >= settings_.max_level;
    if (last && settings_.capped) return 0.0;
    const bool lacks =
        largest_of<op::difference>(block.grid.interior(), shortfall_[block], onsets_[1]) > 0;
    if (lacks && last) {
      domain.faults().note(
          fmt::format("{}: asks for more than the {} levels that this grid can have; set "
                      "grid.refinement.max_level",
                      settings_.formula.origin(), settings_.max_level));
    }
    return flag(lacks);
  });
}

void Tagging::for_parents_of_kept(int reach, const std::function<void(int)>& visit) const {
  for (const auto& [level, index] : kept_) {
    if (level == 0 || level > settings_.max_level) continue;
    const Index parent{index[0] / 2, index[1] / 2, index[2] / 2};
    domain_.layout().tree()->for_bricks(
        level - 1, domain_.any().grid.grown(closed({parent, parent}, kAllAxes), reach / 2), visit);
  }
}

bool Tagging::lacking() const {
  bool lacks = lacking_[0] != 0;
  for_parents_of_kept(kMargin - 2, [&](int number) {
    lacks = lacks || !domain_.layout().tree()->bricks()[number].split();
  });
  return lacks;
}

/// A ratio of the state's values is 0/0 where nothing happens, and that asks for nothing.
Field Tagging::shortfall(const Block& block, const Sampling& how) const {
  Field values = block.grid.field();
  block.sampler.sample(settings_.formula, how, values);
  if (settings_.by_size) refuse_where<is_negative>(block, settings_, how, values);
  if (how.span == kAllAxes && largest_of<is_nan>(how.box, values) > 0) {
    const Field filled = block.grid.field();
    fill(filled, how.box, 0);
    if (settings_.formula.uses(kCellValues)) block.sampler.sample(settings_.filled, how, filled);
    refuse_where<alone_is_nan>(block, settings_, how, values, filled);
  }
  if (!settings_.by_size) {
    evaluate<op::difference>(how.box, values, values, static_cast<double>(block.grid.level().own));
    return values;
  }
  const auto inverse_width = [&](int d) -> const Separable& {
    return block.metric.inverse_width(block.grid.present(d) ? d : 0);
  };
  evaluate<width_over>(how.box, values, values, inverse_width(0), inverse_width(1),
                       inverse_width(2));
  return values;
}

Splits Tagging::splits() const {
  const BrickTree& tree = *domain_.layout().tree();
  const std::vector<int>& leaves = tree.leaves();
  const std::vector<int> blocks = domain_.layout().blocks_of_bricks();
  const int margin = settings_.adaptive() ? kMargin : 0;
  std::vector<double> directions(2 * leaves.size());
  for (size_t n = 0; n < leaves.size(); ++n) {
    const Block* block = domain_.find(blocks[leaves[n]]);
    if (block == nullptr) continue;
    const Box cells = seen_from(block->grid.global_box().lo, tree.bricks()[leaves[n]].cells);
    for (int more = 0; more < 2; ++more) {
      const int wanted = block->grid.level().own + more;
      if (wanted == 0 || wanted > settings_.max_level) continue;
      Directions found;
      launch<find_directions>(cells, found, shortfall_[*block], onsets_[more], cells,
                              block->grid.dimensions(), margin >> more);
      directions[2 * n + more] = found.bits;
    }
  }
  domain_.communicator().sum(directions);

  Splits splits(tree.bricks().size());
  const std::function<void(int)> mark = [&](int number) { splits[number] = 1; };
  for_parents_of_kept(kMargin, mark);
  for (size_t n = 0; n < directions.size(); ++n) {
    const Brick& brick = tree.bricks()[leaves[n / 2]];
    const bool more = n % 2 == 1;

    for (auto rest = static_cast<unsigned>(directions[n]); rest != 0; rest &= rest - 1) {
      const int bit = std::countr_zero(rest);
      const Index toward{bit % 3 - 1, bit / 3 % 3 - 1, bit / 9 - 1};
      Box cells = brick.cells;
      for (int d = 0; d < 3; ++d) {
        if (toward[d] != 0) cells = cells.layer(d, toward[d] < 0 ? cells.lo[d] - 1 : cells.hi[d]);
      }
      tree.for_bricks(brick.level - (more ? 0 : 1), more ? cells : coarsened(cells), mark);
    }
  }
  widen_(splits);
  return splits;
}

}  // namespace mhd
