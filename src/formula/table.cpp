#include "formula/table.hpp"

#include <limits>

#include "base/simd.hpp"

namespace mhd {
namespace {

/// Rounding in the file, or in a conversion of units, must not push an argument out of range.
constexpr double kSlack = 1e-6;
/// Reports are written as JSON, which has no infinity.
constexpr double kLargest = std::numeric_limits<double>::max();

/// The interval that holds x, which lies within the nodes or is NaN. Most tables are even in the
/// logarithm, so that is tried first.
size_t interval_of(const std::vector<double>& nodes, double x) {
  const size_t last = nodes.size() - 2;
  const double place = (x - nodes[0]) / (nodes.back() - nodes[0]) * static_cast<double>(last + 1);
  const size_t guess = place > 0 ? std::min(static_cast<size_t>(place), last) : 0;
  if (nodes[guess] <= x && x <= nodes[guess + 1]) return guess;
  return std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x) - nodes.begin() - 1;
}

}  // namespace

Table::Table(Declaration declaration, TableGrid grid)
    : declaration_(std::move(declaration)), grid_(std::move(grid)) {
  size_t stride = grid_.signs.size();
  for (size_t a = 0; a < grid_.nodes.size(); ++a) {
    Line& axis = axes_.emplace_back();
    for (const double node : grid_.nodes[a]) axis.logarithms.push_back(std::log(node));
    stride /= axis.logarithms.size();
    axis.stride = stride;
    axis.reached = range(a);
  }
}

Table::Span Table::range(size_t argument) const {
  return {grid_.nodes[argument].front(), grid_.nodes[argument].back()};
}

void Table::evaluate(std::span<const double* const> arguments, double* out, int count) {
  std::array<std::array<double, kLanes>, kMaxTableArguments> parts{};
  std::array<const double*, kMaxTableArguments> pointers{};
  std::array<double, kLanes> results{};
  for (int i = 0; i < count; i += kLanes) {
    // The last point fills a short vector, so that every point goes through the same operations.
    for (size_t a = 0; a < arguments.size(); ++a) {
      for (int lane = 0; lane < kLanes; ++lane)
        parts[a][lane] = arguments[a][std::min(i + lane, count - 1)];
      pointers[a] = parts[a].data();
    }
    interpolate(std::span(pointers).first(arguments.size()), results.data());
    std::copy_n(results.begin(), std::min(kLanes, count - i), out + i);
  }
}

[[gnu::flatten]] void Table::interpolate(std::span<const double* const> arguments, double* out) {
  constexpr size_t kCorners = size_t{1} << kMaxTableArguments;
  std::array<size_t, kLanes> first{};
  std::array<size_t, kCorners> offsets{};
  std::array<Lanes, kCorners> weights;
  weights[0] = 1.0;
  size_t corners = 1;
  for (size_t a = 0; a < axes_.size(); ++a, corners *= 2) {
    Line& axis = axes_[a];
    const Lanes x = load(arguments[a]) * declaration_.arguments[a].scale;
    const auto [low, high] = range(a);
    if (xsimd::any(x < Lanes(low * (1 - kSlack))))
      axis.reached[0] =
          std::clamp(-largest(choose(x < Lanes(low), -x, Lanes(-low))), -kLargest, axis.reached[0]);
    if (xsimd::any(x > Lanes(high * (1 + kSlack))))
      axis.reached[1] =
          std::clamp(largest(choose(x > Lanes(high), x, Lanes(high))), axis.reached[1], kLargest);
    const Lanes inside =
        choose(x < Lanes(low), Lanes(low), choose(x > Lanes(high), Lanes(high), x));
    const Lanes place = xsimd::log(inside);
    std::array<double, kLanes> below{};
    std::array<double, kLanes> above{};
    const auto places = unpack(place);
    for (int lane = 0; lane < kLanes; ++lane) {
      const size_t interval = interval_of(axis.logarithms, places[lane]);
      first[lane] += interval * axis.stride;
      below[lane] = axis.logarithms[interval];
      above[lane] = axis.logarithms[interval + 1];
    }
    const Lanes share = (place - load(below.data())) / (load(above.data()) - load(below.data()));
    for (size_t c = 0; c < corners; ++c) {
      offsets[corners + c] = offsets[c] + axis.stride;
      weights[corners + c] = weights[c] * share;
      weights[c] *= 1.0 - share;
    }
  }
  const auto gather = [&](const auto& from, size_t corner) {
    std::array<double, kLanes> lanes{};
    for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = from[first[lane] + offsets[corner]];
    return load(lanes.data());
  };
  Lanes nonzero = 0.0;
  Lanes logarithm = 0.0;
  Lanes linear = 0.0;
  Lanes negative = 0.0;
  Lanes positive = 0.0;
  for (size_t c = 0; c < corners; ++c) {
    const Lanes sign = gather(grid_.signs, c);
    weights[c] = choose(weights[c] < Lanes(0.0), Lanes(0.0), weights[c]);
    nonzero += weights[c] * abs(sign);
    logarithm += weights[c] * gather(grid_.logarithms, c);
    linear += weights[c] * sign;
    negative += choose(sign < Lanes(0.0), weights[c], Lanes(0.0));
    positive += choose(sign > Lanes(0.0), weights[c], Lanes(0.0));
  }
  Lanes absolute = nonzero;
  // Only between values of both signs does the ratio of these two sums depend on the sizes.
  if (const LaneMask mixed = min(negative, positive) > Lanes(0.0); xsimd::any(mixed)) {
    Lanes sum = 0.0;
    Lanes sum_of_sizes = 0.0;
    for (size_t c = 0; c < corners; ++c) {
      const Lanes term =
          weights[c] * gather(grid_.signs, c) * xsimd::exp(gather(grid_.logarithms, c));
      sum += term;
      sum_of_sizes += abs(term);
    }
    linear = choose(mixed, sum, linear);
    absolute = choose(mixed, sum_of_sizes, absolute);
  }
  // The size is interpolated in the logarithm. Zeros and changes of sign, which have none, enter as
  // factors that are 1 elsewhere, so the result is continuous and is zero where the linear one is.
  const Lanes size = nonzero * xsimd::exp(ratio_or_zero(logarithm, nonzero));
  store(out, size * ratio_or_zero(linear, absolute) + 0.0 * linear);
}

}  // namespace mhd
