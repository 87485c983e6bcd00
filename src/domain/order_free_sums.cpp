#include "domain/order_free_sums.hpp"

#include "grid/operators.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes size_of(const Lanes& value, const Lanes& volume) { return abs(value * volume); }

MHD_KERNEL void add_contents(const Run& run, OrderFreeSum& result, const OrderFreeSum& like,
                             View density, const Separable& volumes) {
  const SeparableRow volume(volumes, run.start);
  const double* row = density.at(run.start);
  OrderFreeSum sum = result;
  for (const int i : run) sum.add(choose(run.inside(i), load(row + i) * volume(i), 0.0), like);
  result = sum;
}

}  // namespace

double order_free_integral(const Domain& domain, const Fields& density) {
  const Maxima::Later most = domain.largest([&](const Block& block) {
    return largest_of<size_of>(block.grid.interior(), density[block], block.metric.volume());
  });
  const OrderFreeSum like(most[0], domain.cells());
  OrderFreeSum sum;
  for (const Block& block : domain)
    launch<add_contents>(block.grid.interior(), sum, like, density[block], block.metric.volume());
  return totals_of<OrderFreeSum>(domain, {sum})[0];
}

double order_free_mean(const Domain& domain, const Fields& density) {
  double volume = 1;
  for (const AxisSettings& axis : domain.settings().grid.axes) {
    if (axis.present()) volume *= axis.faces.back() - axis.faces.front();
  }
  return order_free_integral(domain, density) / volume;
}

OrderFreeSums::OrderFreeSums(const Domain& domain, size_t count,
                             std::vector<std::pair<size_t, double>> terms)
    : domain_(domain), count_(count), terms_(std::move(terms)) {
  std::vector<double> largest(count);
  for (const auto& [sum, value] : terms_) largest[sum] = std::max(largest[sum], std::abs(value));
  largest_ = domain.maxima().later(std::move(largest));
}

std::vector<OrderFreeSum> OrderFreeSums::shares() const {
  std::vector<OrderFreeSum> sums;
  sums.reserve(count_);
  for (size_t sum = 0; sum < count_; ++sum) sums.emplace_back(largest_[sum], 16 * domain_.cells());
  for (const auto& [sum, value] : terms_) sums[sum].add_one(value);
  return sums;
}

}  // namespace mhd
