#include "formula/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>
#include <stdexcept>

#include "base/simd.hpp"

namespace mhd {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
/// Rounding in the file, or in a conversion of units, must not push an argument out of range.
constexpr double kSlack = 1e-6;
/// Reports are written as JSON, which has no infinity.
constexpr double kLargest = std::numeric_limits<double>::max();

std::vector<double> distinct(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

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

Table::Table(Declaration declaration, const TableColumns& columns)
    : declaration_(std::move(declaration)) {
  const std::vector<double>& given = columns.back();
  double points = 1;
  for (size_t a = 0; a < declaration_.arguments.size(); ++a) {
    Line& axis = axes_.emplace_back();
    axis.nodes = distinct(columns[a]);
    for (const double node : axis.nodes) axis.logarithms.push_back(std::log(node));
    if (axis.nodes.size() < 2 || !(axis.nodes[0] > 0)) {
      throw std::runtime_error(fmt::format(
          "'{}' needs at least two values, all positive: the quantity itself, not its logarithm",
          declaration_.arguments[a].name));
    }
    axis.stride = static_cast<size_t>(points);
    axis.reached = range(a);
    points *= static_cast<double>(axis.nodes.size());
    if (points > 4.0 * static_cast<double>(given.size())) {
      throw std::runtime_error(
          "its rows do not form a grid; each value of an argument must occur with each value of "
          "the others");
    }
  }
  values_.assign(static_cast<size_t>(points), kNaN);
  for (size_t row = 0; row < given.size(); ++row) {
    size_t index = 0;
    for (size_t a = 0; a < axes_.size(); ++a) {
      const std::vector<double>& nodes = axes_[a].nodes;
      index += axes_[a].stride * (std::ranges::lower_bound(nodes, columns[a][row]) - nodes.begin());
    }
    if (!std::isnan(values_[index]))
      throw std::runtime_error("it has two rows for " + describe_point(index));
    values_[index] = given[row];
  }
  for (double& value : values_) {
    if (std::isnan(value))
      throw std::runtime_error("it has no row for " + describe_point(logarithms_.size()));
    value /= declaration_.scale;
    logarithms_.push_back(value == 0 ? 0 : std::log(std::abs(value)));
  }
}

Table::Span Table::range(size_t argument) const {
  return {axes_[argument].nodes.front(), axes_[argument].nodes.back()};
}

std::string Table::describe_point(size_t index) const {
  std::vector<std::string> parts;
  for (const Line& axis : axes_) {
    parts.push_back(fmt::format("{} = {}", declaration_.arguments[parts.size()].name,
                                axis.nodes[index / axis.stride % axis.nodes.size()]));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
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
  Lanes nonzero = 0.0;
  Lanes logarithm = 0.0;
  Lanes linear = 0.0;
  Lanes absolute = 0.0;
  for (size_t c = 0; c < corners; ++c) {
    const auto gather = [&](const std::vector<double>& from) {
      std::array<double, kLanes> lanes{};
      for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = from[first[lane] + offsets[c]];
      return load(lanes.data());
    };
    const Lanes value = gather(values_);
    const Lanes weight = choose(weights[c] < Lanes(0.0), Lanes(0.0), weights[c]);
    nonzero += choose(value != Lanes(0.0), weight, Lanes(0.0));
    logarithm += weight * gather(logarithms_);
    linear += weight * value;
    absolute += weight * abs(value);
  }
  // The size is interpolated in the logarithm. Zeros and changes of sign, which have none, enter as
  // factors that are 1 elsewhere, so the result is continuous and is zero where the linear one is.
  const Lanes size = nonzero * xsimd::exp(ratio_or_zero(logarithm, nonzero));
  store(out, size * ratio_or_zero(linear, absolute) + 0.0 * linear);
}

}  // namespace mhd
