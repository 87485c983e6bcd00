#include "terms/diffusion/spread.hpp"

#include "domain/order_free_sums.hpp"
#include "grid/extremes.hpp"

namespace mhd {
namespace {

/// Of the size of the values: an error below this is the round-off of the stages.
constexpr double kRoundOff = 2e-14;

/// The highest value, and minus the lowest. Neither is finite if no value is a number.
std::array<double, 2> ends_of(const Domain& domain, const Fields& values) {
  Extremes ends{HUGE_VAL, -HUGE_VAL};
  for (const Block& block : domain)
    widen_to<op::itself>(block.grid.interior(), ends, values[block]);
  return {largest(ends.most), largest(-ends.least)};
}

template <bool Distances>
MHD_KERNEL void add_up(const Run& run, View values, double middle, OrderFreeSum& result) {
  const double* row = values.at(run.start);
  OrderFreeSum sum = result;
  for (const int i : run) {
    const Lanes value = load(row + i);
    sum.add(choose(run.inside(i), Distances ? abs(value - middle) : value, Lanes(0.0)));
  }
  result = sum;
}

/// This rank's share of the sum of the values, or of their distances from a `middle`. No term is
/// above `most`.
template <bool Distances>
OrderFreeSum share_of(const Domain& domain, const Fields& values, double most, double middle = 0) {
  OrderFreeSum sum(most, domain.cells());
  for (const Block& block : domain)
    launch<add_up<Distances>>(block.grid.interior(), values[block], middle, sum);
  return sum;
}

}  // namespace

Spread::Spread(const Domain& domain, Fields values, Fields change, Fields error, Fields push,
               double source)
    : domain_(domain),
      values_(std::move(values)),
      change_(std::move(change)),
      error_(std::move(error)),
      push_(std::move(push)) {
  const auto [high, minus_low] = ends_of(domain, values_);
  peaks_ = domain.maxima().later({high, minus_low, std::ranges::max(ends_of(domain, change_)),
                                  std::ranges::max(ends_of(domain, error_)),
                                  push_ ? std::ranges::max(ends_of(domain, push_)) : 0, source});
}

Spread::Shares Spread::shares(double change, double error, double spread) const {
  if (!(error > kRoundOff * std::max(size(), peaks_[of_source]))) return {0, 0};
  const double scale = std::max(spread, change);
  return {change / scale, error / scale};
}

Spread::Shares Spread::peaks() const {
  return shares(peaks_[of_change], peaks_[of_error],
                std::max(peaks_[highest] + peaks_[minus_lowest], peaks_[of_push]));
}

Spread::Shares Spread::means(double least) const {
  if (!std::isfinite(size() + peaks_[of_change] + peaks_[of_error])) return {1, 1};
  const double cells = domain_.cells();
  const double mean =
      totals_of<OrderFreeSum>(domain_, {share_of<false>(domain_, values_, size())})[0] / cells;
  std::vector parts{share_of<true>(domain_, change_, peaks_[of_change]),
                    share_of<true>(domain_, error_, peaks_[of_error]),
                    share_of<true>(domain_, values_, 2 * size(), mean)};
  if (push_) parts.push_back(share_of<true>(domain_, push_, peaks_[of_push]));
  const std::vector<double> sums = totals_of(domain_, parts);
  return shares(sums[0] / cells, sums[1] / cells,
                std::max(std::max(sums[2], sums.back()) / cells, least * peaks_[of_source]));
}

}  // namespace mhd
