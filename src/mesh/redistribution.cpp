#include "mesh/redistribution.hpp"

#include "domain/evaluated.hpp"
#include "grid/operators.hpp"
#include "grid/stencils.hpp"

namespace mhd {
namespace {

struct Volumes {
  const Separable& operator[](const Block& block) const { return block.metric.volume(); }
};

/// The neighbours along axis d are added in pairs about the middle.
MHD_KERNEL void sum_along(const Run& run, View values, int d, int radius, View sums) {
  const std::ptrdiff_t stride = values.stride(d);
  const double* in = values.at(run.start);
  double* out = sums.at(run.start);
  for (const int i : run) {
    Lanes result = load(in + i);
    for (int n = 1; n <= radius; ++n)
      result += load(in + i - n * stride) + load(in + i + n * stride);
    store(out + i, result);
  }
}

Field sum_around(const Grid& grid, Field values, int radius) {
  Box box = grid.grown(grid.interior(), radius);
  for (int d = 0; d < grid.dimensions(); ++d) {
    box = box.with(d, 0, grid.cells(d));
    const Field sums = grid.field();
    launch<sum_along>(box, values, d, radius, sums);
    values = sums;
  }
  return values;
}

MHD_INLINE Lanes debt_of(const Lanes& own) { return -own; }
MHD_INLINE Lanes credit_of(const Lanes& own) { return max(own, Lanes(0.0)); }

/// The share of their credit that a debtor asks of its neighbours.
MHD_INLINE Lanes share_asked(const Lanes& own, const Lanes& near) {
  return choose(own < Lanes(0.0), -own / max(near, -own), Lanes(0.0));
}

MHD_INLINE Lanes offer_of(const Lanes& credit, const Lanes& asked) {
  return credit / max(asked, Lanes(1.0));
}

MHD_INLINE Lanes net_gain(const Lanes& asks, const Lanes& offered, const Lanes& offer,
                          const Lanes& asked) {
  return asks * offered - offer * asked;
}

}  // namespace

Fields Redistribution::sum(const Fields& values, int radius) const {
  ghosts_.fill_in_pairs(values, radius);
  return ghosts_.domain().map([&](const Block& block) {
    const Grid& grid = block.grid;
    const Box all = grid.grown(grid.interior(), radius);
    for (int d = 0; d < grid.dimensions(); ++d) {
      for (int side = 0; side < 2; ++side) {
        // Beyond an open boundary there are no cells to settle with, nor their images.
        if (grid.at_boundary(d, side) && grid.axis(d).sides[side].base == BoundaryType::copy)
          fill(values[block], grid.ghost_slab(all, d, side, radius), 0);
      }
    }
    return sum_around(grid, values[block], radius);
  });
}

Fields Redistribution::round(const Fields& amount, int radius) const {
  const Domain& domain = ghosts_.domain();
  const Fields credit = evaluated<credit_of>(domain, amount);
  const Fields asks = evaluated<share_asked>(domain, amount, sum(credit, radius));
  const Fields asked = sum(asks, radius);
  const Fields offer = evaluated<offer_of>(domain, credit, asked);
  return evaluated<net_gain>(domain, asks, sum(offer, radius), offer, asked);
}

Fields Redistribution::borrow(const Fields& balance, bool guess) {
  const Domain& domain = ghosts_.domain();
  Fields amount = balance;
  Fields gain;
  debts_.clear();
  for (taken_ = 0; taken_ < kRadii.size(); ++taken_) {
    debts_.push_back(domain.largest([&](const Block& block) {
      return largest_of<debt_of>(block.grid.interior(), amount[block]);
    }));
    if (guess && expected_ ? expected_->at(taken_) == 0 : debts_.back()[0] == 0) break;
    if (!gain) amount = evaluated<op::product>(domain, balance, Volumes());
    const Fields change = round(amount, kRadii.at(taken_));
    add_scaled(domain, change, 1, amount, amount);
    if (gain) {
      add_scaled(domain, change, 1, gain, gain);
    } else {
      gain = change;
    }
  }
  return gain ? evaluated<op::quotient>(domain, gain, Volumes()) : gain;
}

Fields Redistribution::likely_gains(const Fields& balance) {
  return borrow(balance, ghosts_.domain().communicator().size() > 1);
}

bool Redistribution::sufficed() {
  auto& expected = expected_ ? *expected_ : expected_.emplace();
  for (size_t n = 0; n < debts_.size(); ++n)
    expected.at(n) = debts_[n][0] > 0 ? kPatience : std::max(expected.at(n) - 1, 0);
  if (taken_ == debts_.size() || debts_.back()[0] == 0) return true;
  expected.fill(kPatience);
  return false;
}

}  // namespace mhd
