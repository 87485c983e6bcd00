#include "boundary/neighbourhood.hpp"

#include "grid/operators.hpp"
#include "grid/stencils.hpp"

namespace mhd {
namespace {

/// How far a debtor reaches in each round of borrowing.
constexpr std::array kRounds{1, 2};

/// Adds the values along one axis after the other, in pairs about the middle.
[[gnu::flatten]] Field sum_around(const Grid& grid, Field values, int radius) {
  Box box = grid.grown(grid.interior(), radius);
  for (int d = 0; d < grid.dimensions(); ++d) {
    box = box.with(d, 0, grid.cells(d));
    const Field sums = grid.field();
    const std::ptrdiff_t stride = values.stride(d);
    const int count = box.size(0);
    for_rows(box, [&](const Index& start) {
      const double* in = values.at(start);
      double* out = sums.at(start);
      for (int i = 0; i < count; i += kLanes) {
        Lanes result = load(in + i);
        for (int n = 1; n <= radius; ++n)
          result += load(in + i - n * stride) + load(in + i + n * stride);
        store(out + i, result);
      }
    });
    values = sums;
  }
  return values;
}

}  // namespace

Field Neighbourhood::sum(const Field& values, int radius) const {
  const Grid& grid = mesh_.grid;
  boundaries_.fill_scalar(values, radius);
  const Box all = grid.grown(grid.interior(), radius);
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!grid.at_boundary(d, side) || mirrors(grid.axis(d).sides[side].base)) continue;
      const int first = side == 0 ? -radius : grid.cells(d);
      fill(values, all.with(d, first, first + radius), 0);
    }
  }
  return sum_around(grid, values, radius);
}

bool Neighbourhood::any_debt(const Field& amount) const {
  std::array debt{largest_of(mesh_.grid.interior(), std::negate<Lanes>(), amount)};
  mesh_.communicator().max(debt);
  return debt[0] > 0;
}

Field Neighbourhood::settle_debts(const Field& balance) const {
  if (!any_debt(balance)) return {};
  const Grid& grid = mesh_.grid;
  const Box cells = grid.interior();
  const Separable& volume = mesh_.metric.volume();
  const auto evaluated = [&](const auto& formula, const auto&... values) {
    Field result = grid.field();
    evaluate(cells, result, formula, values...);
    return result;
  };
  Field gain;
  Field amount = evaluated(std::multiplies<Lanes>(), balance, volume);
  for (const int radius : kRounds) {
    if (gain && !any_debt(amount)) break;
    const Field credit = evaluated([](const Lanes& own) { return max(own, Lanes(0.0)); }, amount);
    // The share of their credit that a debtor asks of its neighbours.
    const Field asks = evaluated(
        [](const Lanes& own, const Lanes& near) {
          return choose(own < Lanes(0.0), -own / max(near, -own), Lanes(0.0));
        },
        amount, sum(credit, radius));
    const Field asked = sum(asks, radius);
    const Field offer =
        evaluated([](const Lanes& own, const Lanes& share) { return own / max(share, Lanes(1.0)); },
                  credit, asked);
    const Field change = evaluated([](const Lanes& share, const Lanes& offered, const Lanes& own,
                                      const Lanes& taken) { return share * offered - own * taken; },
                                   asks, sum(offer, radius), offer, asked);
    add_scaled(change, 1, amount, amount, cells);
    if (gain) {
      add_scaled(change, 1, gain, gain, cells);
    } else {
      gain = change;
    }
  }
  evaluate(cells, gain, std::divides<Lanes>(), gain, volume);
  return gain;
}

}  // namespace mhd
