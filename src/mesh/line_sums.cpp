#include "mesh/line_sums.hpp"

#include <cmath>

#include "grid/operators.hpp"
#include "grid/order_free_sum.hpp"

namespace mhd {
namespace {

/// The cells of one level that lie under some of another, or hold them.
Box on_level(Box cells, int from, int to, int dimensions) {
  for (; from > to; --from) cells = coarsened(cells);
  for (; from < to; ++from) cells = refined(cells, dimensions);
  return cells;
}

/// The change across a cell along an axis. It is the lesser of the two differences, so that a
/// positive value stays so.
double slope_at(const Grid& grid, const Field& values, const Separable& lengths, const Index& at,
                int d) {
  if (!grid.present(d)) return 0;
  const auto term = [&](int by) { return values[moved(at, d, by)] * lengths[moved(at, d, by)]; };
  const bool first = at[d] == 0 && grid.at_boundary(d, 0);
  const bool last = at[d] + 1 == grid.cells(d) && grid.at_boundary(d, 1);
  if (first && last) return 0;
  const double below = first ? term(1) - term(0) : term(0) - term(-1);
  const double above = last ? below : term(1) - term(0);
  const double slope = std::clamp(below, std::min(above, 0.0), std::max(above, 0.0));
  return std::clamp(slope, -std::abs(term(0)), std::abs(term(0)));
}

}  // namespace

LineSums::LineSums(Ghosts& ghosts, int axis, Span span)
    : ghosts_(ghosts),
      domain_(ghosts.domain()),
      axis_(axis),
      span_(span),
      slots_(domain_.layout().finest() > 0 ? 6 : 2),
      sources_(domain_.size()) {
  const int blocks = domain_.layout().blocks();
  std::vector<Piece> pieces;
  for (int target = 0; target < blocks; ++target) {
    const Block* own = domain_.find(target);
    const auto gives = [&](const Block& block) { return precedes(domain_.number(block), target); };
    if (own == nullptr && std::none_of(domain_.begin(), domain_.end(), gives)) continue;
    for (int source = 0, first = 0; source < blocks; ++source) {
      if (!precedes(source, target)) continue;
      pieces.push_back({source, target, {{}, {values_of(source), 1, 1}}, {first, 0, 0}});
      if (own != nullptr) sources_[*own].push_back({source, first});
      first += values_of(source);
    }
  }
  plan_ = std::make_shared<Plan>(domain_, pieces);
}

bool LineSums::precedes(int source, int target) const {
  const Layout& layout = domain_.layout();
  const int level = std::max(layout.level_of(source), layout.level_of(target));
  const auto cells = [&](int block) {
    return on_level(layout.box_of(block), layout.level_of(block), level,
                    domain_.any().grid.dimensions());
  };
  const Box from = cells(source);
  const Box to = cells(target);
  if (source == target || intersection(from.layer(axis_, 0), to.layer(axis_, 0)).empty())
    return false;
  return span_ == Span::whole || (span_ == Span::from_below) == (from.lo[axis_] < to.lo[axis_]);
}

int LineSums::values_of(int block) const {
  return slots_ * static_cast<int>(domain_.layout().box_of(block).layer(axis_, 0).count());
}

std::map<int, Field> LineSums::upstream(const Block& block, const Field& received) const {
  const Layout& layout = domain_.layout();
  const int dimensions = block.grid.dimensions();
  const int own = block.grid.level().own;
  std::map<int, Field> sums;
  for (const auto& [source, first] : sources_[block]) {
    const int level = layout.level_of(source);
    // A finer block's lines are added up on this level.
    const int finer = std::max(level - own, 0);
    const Box lines =
        on_level(block.grid.global_box(), own, level - finer, dimensions).with(axis_, 0, slots_);
    const Field& into = sums.try_emplace(level, lines).first->second;
    const double* totals = received.at({first, 0, 0});
    for_each(layout.box_of(source).with(axis_, 0, slots_), [&](const Index& at) {
      const Index line = placed({at[0] >> finer, at[1] >> finer, at[2] >> finer}, axis_, at[axis_]);
      const double total = *totals++;
      if (!intersection(lines, {line, {line[0] + 1, line[1] + 1, line[2] + 1}}).empty())
        into[line] += total;
    });
  }
  return sums;
}

Fields LineSums::of(const Fields& values, bool as_mean) const {
  const int d = axis_;
  const std::array across{next(d), after_next(d)};
  if (slots_ > 2) ghosts_.fill_scalars({values}, 1);
  const auto lengths = domain_.map([&](const Block& block) {
    if (!as_mean) return block.metric.arc(d, kCentre);
    const std::vector<double>& faces = block.grid.axis(d).faces;
    Separable shares = block.metric.measure(0, kCentre);
    shares.factors[d] = block.grid.table(
        d, [&](int i) { return block.grid.widths(d)[i] / (faces.back() - faces.front()); });
    return shares;
  });
  const Maxima::Later most = domain_.largest([&](const Block& block) {
    return largest_of(
        block.grid.interior(),
        [](const Lanes& value, const Lanes& length) { return abs(value * length); }, values[block],
        lengths[block]);
  });
  const OrderFreeSum rounding(most[0], domain_.cells());

  // The two parts of the sum over the block's own cells before each cell.
  const std::array before{domain_.fields(), domain_.fields()};
  const auto totals = domain_.map([&](const Block& block) {
    const Box cells = block.grid.interior();
    Field sums(cells.with(d, 0, slots_));
    for (int n = 0; n < cells.size(d); ++n) {
      for_each(cells.layer(d, span_ == Span::from_above ? cells.size(d) - 1 - n : n),
               [&](const Index& at) {
                 const auto add = [&](int slot, double term) {
                   for (const double part : rounding.parts_of(term))
                     sums[placed(at, d, slot++)] += part;
                 };
                 for (int part = 0; part < 2; ++part)
                   before[part][block][at] = sums[placed(at, d, part)];
                 add(0, values[block][at] * lengths[block][at]);
                 for (int e = 0; slots_ > 2 && e < 2; ++e)
                   add(2 + 2 * e,
                       slope_at(block.grid, values[block], lengths[block], at, across[e]));
               });
    }
    return sums;
  });

  const Fields sent = domain_.map([&](const Block& block) {
    Field flat({{}, {values_of(domain_.number(block)), 1, 1}});
    double* next = flat.at({});
    for_each(block.grid.interior().with(d, 0, slots_),
             [&](const Index& at) { *next++ = totals[block][at]; });
    return flat;
  });
  const Fields received = sources_.pick([&](const std::vector<Source>& all) {
    return all.empty() ? Field()
                       : Field({{}, {all.back().first + values_of(all.back().block), 1, 1}});
  });
  exchange(domain_, {{plan_, sent, received}});

  return domain_.map([&](const Block& block) {
    const Grid& grid = block.grid;
    const int own = grid.level().own;
    // For each line: the two parts from this level, and the rest.
    const Field offsets(grid.interior().with(d, 0, 3));
    for (const auto& [level, sums] : upstream(block, received[block])) {
      const int coarser = std::max(own - level, 0);
      const double share = std::ldexp(1.0, -std::max(level - own, 0) * (grid.dimensions() - 1));
      for_each(grid.interior().layer(d, 0), [&, level = level, &sums = sums](const Index& at) {
        const Index& first = grid.global_box().lo;
        const Index fine{first[0] + at[0], first[1] + at[1], first[2] + at[2]};
        const Index line{fine[0] >> coarser, fine[1] >> coarser, fine[2] >> coarser};
        const auto sum = [&](int slot) {
          return sums[placed(line, d, slot)] + sums[placed(line, d, slot + 1)];
        };
        if (level == own) {
          for (int part = 0; part < 2; ++part)
            offsets[placed(at, d, part)] = sums[placed(line, d, part)];
          return;
        }
        double tilt = 0;
        for (int e = 0; coarser > 0 && e < 2; ++e)
          tilt += sum(2 + 2 * e) *
                  (std::ldexp(fine[across[e]] + 0.5, -coarser) - (line[across[e]] + 0.5));
        offsets[placed(at, d, 2)] += share * sum(0) + tilt;
      });
    }
    const Field& result = before[0][block];
    const bool whole = span_ == Span::whole;
    for_each(grid.interior(), [&](const Index& at) {
      const auto part = [&](int n) {
        return offsets[placed(at, d, n)] +
               (whole ? totals[block][placed(at, d, n)] : before[n][block][at]);
      };
      result[at] = (part(0) + part(1)) + offsets[placed(at, d, 2)] +
                   (whole ? 0 : values[block][at] * lengths[block][at] / 2);
    });
    return result;
  });
}

}  // namespace mhd
