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

/// The slots of each line of a block, in the order in which they are sent.
struct Totals {
  Box box;
  double* values;

  constexpr double& operator[](const Index& at) const {
    const std::ptrdiff_t row = (at[2] - box.lo[2]) * box.size(1) + at[1] - box.lo[1];
    return values[row * box.size(0) + at[0] - box.lo[0]];
  }
};

/// The terms of a block's lines along axis d, and their sums within the block.
struct Lines {
  GridView grid;
  int d;
  LineSums::Span span;
  View values;
  Separable lengths;
  /// The two parts of the sum over the cells before each cell.
  std::array<View, 2> before;
  Totals totals;

  [[nodiscard]] constexpr double term(const Index& at) const { return values[at] * lengths[at]; }
};

MHD_INLINE Lanes size_of(const Lanes& value, const Lanes& length) { return abs(value * length); }

/// The change across a cell along an axis. It is the lesser of the two differences, so that a
/// positive value stays so.
MHD_INLINE double slope_at(const Lines& lines, const Index& at, int d) {
  const GridView& grid = lines.grid;
  if (!grid.present(d)) return 0;
  const auto term = [&](int by) { return lines.term(moved(at, d, by)); };
  const bool first = at[d] == 0 && grid.at_boundary(d, 0);
  const bool last = at[d] + 1 == grid.cells(d) && grid.at_boundary(d, 1);
  if (first && last) return 0;
  const double below = first ? term(1) - term(0) : term(0) - term(-1);
  const double above = last ? below : term(1) - term(0);
  const double slope = std::clamp(below, std::min(above, 0.0), std::max(above, 0.0));
  return std::clamp(slope, -std::abs(term(0)), std::abs(term(0)));
}

/// The run holds the first cells of some lines, which go on side by side.
MHD_KERNEL void sum_lines(const Run& run, const Lines& lines, const OrderFreeSum& rounding) {
  const int d = lines.d;
  const int count = lines.grid.cells(d);
  for (int n = 0; n < count; ++n) {
    const Index start =
        placed(run.start, d, lines.span == LineSums::Span::from_above ? count - 1 - n : n);
    for (int i = 0; i < run.count; ++i) {
      const Index at = moved(start, 0, i);
      const auto add = [&](int slot, double term) {
        for (const double part : rounding.parts_of(term))
          lines.totals[placed(at, d, slot++)] += part;
      };
      for (int part = 0; part < 2; ++part)
        lines.before[part][at] = lines.totals[placed(at, d, part)];
      add(0, lines.term(at));
      if (lines.totals.box.size(d) == 2) continue;
      add(2, slope_at(lines, at, next(d)));
      add(4, slope_at(lines, at, after_next(d)));
    }
  }
}

/// Adds a slot of those lines of a block that lie within one that is `finer` levels coarser.
MHD_KERNEL void add_totals(const Index& line, Totals totals, int d, int finer, View sums) {
  Box parts;
  for (int e = 0; e < 3; ++e) parts = parts.with(e, line[e] << finer, (line[e] + 1) << finer);
  for_each(intersection(parts.layer(d, line[d]), totals.box),
           [&](const Index& at) { sums[line] += totals[at]; });
}

/// Takes the `sums` of a level that is `finer` than the block's, or coarser if that is negative.
/// Each line has three `offsets`: the two parts from its own level, and the rest.
MHD_KERNEL void add_offsets(const Index& at, const GridView& grid, int d, View sums, int finer,
                            View offsets) {
  const int coarser = std::max(-finer, 0);
  const Index& first = grid.global_box().lo;
  const Index fine{first[0] + at[0], first[1] + at[1], first[2] + at[2]};
  const Index line{fine[0] >> coarser, fine[1] >> coarser, fine[2] >> coarser};
  if (finer == 0) {
    for (int part = 0; part < 2; ++part) offsets[placed(at, d, part)] = sums[placed(line, d, part)];
    return;
  }
  const auto sum = [&](int slot) {
    return sums[placed(line, d, slot)] + sums[placed(line, d, slot + 1)];
  };
  double tilt = 0;
  for (int n = 0; coarser > 0 && n < 2; ++n) {
    const int e = n == 0 ? next(d) : after_next(d);
    tilt += sum(2 + 2 * n) * (std::ldexp(fine[e] + 0.5, -coarser) - (line[e] + 0.5));
  }
  const double share = std::ldexp(1.0, -std::max(finer, 0) * (grid.dimensions() - 1));
  offsets[placed(at, d, 2)] += share * sum(0) + tilt;
}

/// The result takes the place of the first part of the sums before the cell.
MHD_KERNEL void join_sums(const Index& at, const Lines& lines, View offsets) {
  const int d = lines.d;
  const bool whole = lines.span == LineSums::Span::whole;
  const auto part = [&](int n) {
    return offsets[placed(at, d, n)] +
           (whole ? lines.totals[placed(at, d, n)] : lines.before[n][at]);
  };
  lines.before[0][at] =
      (part(0) + part(1)) + offsets[placed(at, d, 2)] + (whole ? 0 : lines.term(at) / 2);
}

Separable shares_of_axis(const Block& block, int d) {
  const std::vector<double>& faces = block.grid.axis(d).faces;
  Separable shares = block.metric.measure(0, kCentre);
  shares.factors[d] = block.grid.table(
      d, [&](int i) { return block.grid.widths(d)[i] / (faces.back() - faces.front()); });
  return shares;
}

}  // namespace

LineSums::LineSums(Ghosts& ghosts, int axis, Span span)
    : ghosts_(ghosts),
      domain_(ghosts.domain()),
      axis_(axis),
      span_(span),
      slots_(domain_.layout().finest() > 0 ? 6 : 2),
      lengths_(domain_.map([&](const Block& block) {
        return span == Span::whole ? shares_of_axis(block, axis) : block.metric.arc(axis, kCentre);
      })),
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
    const Totals totals{layout.box_of(source).with(axis_, 0, slots_), received.at({first, 0, 0})};
    const Box given = on_level(totals.box, level, level - finer, dimensions).with(axis_, 0, slots_);
    launch<add_totals>(intersection(lines, given), totals, axis_, finer,
                       sums.try_emplace(level, lines).first->second);
  }
  return sums;
}

Fields LineSums::of(const Fields& values) const {
  const int d = axis_;
  if (slots_ > 2) ghosts_.fill_scalars({values}, 1);
  const Maxima::Later most = domain_.largest([&](const Block& block) {
    return largest_of<size_of>(block.grid.interior(), values[block], lengths_[block]);
  });
  const OrderFreeSum rounding(most[0], domain_.cells());

  const std::array before{domain_.fields(), domain_.fields()};
  const Fields sent = domain_.map([&](const Block& block) {
    return Field({{}, {values_of(domain_.number(block)), 1, 1}});
  });
  const auto lines_of = [&](const Block& block) {
    const Totals totals{block.grid.interior().with(d, 0, slots_), sent[block].at({})};
    return Lines{
        block.grid, d, span_, values[block], lengths_[block], {before[0][block], before[1][block]},
        totals};
  };
  for (const Block& block : domain_)
    launch<sum_lines>(block.grid.interior().layer(d, 0), lines_of(block), rounding);

  const Fields received = sources_.pick([&](const std::vector<Source>& all) {
    return all.empty() ? Field()
                       : Field({{}, {all.back().first + values_of(all.back().block), 1, 1}});
  });
  exchange(domain_, {{plan_, sent, received}});

  for (const Block& block : domain_) {
    const Grid& grid = block.grid;
    const Field offsets(grid.interior().with(d, 0, 3));
    for (const auto& [level, sums] : upstream(block, received[block]))
      launch<add_offsets>(grid.interior().layer(d, 0), grid, d, sums, level - grid.level().own,
                          offsets);
    launch<join_sums>(grid.interior(), lines_of(block), offsets);
  }
  return before[0];
}

}  // namespace mhd
