#include "formula/table.hpp"

#include <cstring>
#include <limits>

#include "base/elementary.hpp"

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

using Row = Table::Row;
constexpr size_t kCorners = size_t{1} << kMaxTableArguments;
/// A row for each corner of a cell.
using Corners = std::array<Row, kCorners>;

/// Along one axis, whose `nodes` are logarithms: moves `first` to each point's cell, and turns its
/// value in `places` into how far it lies along that.
[[gnu::flatten]] void locate_along(const std::vector<double>& nodes, size_t stride,
                                   const Table::Span& range, int count, Row& places,
                                   std::array<size_t, Table::kBatch>& first) {
  const auto [low, high] = range;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes x = load(&places[i]);
    store(&places[i],
          log(choose(x < Lanes(low), Lanes(low), choose(x > Lanes(high), Lanes(high), x))));
  }
  Row below;
  Row above;
  for (size_t i = 0, interval = 0; i < static_cast<size_t>(count); ++i) {
    if (!(nodes[interval] < places[i] && places[i] < nodes[interval + 1]))
      interval = interval_of(nodes, places[i]);
    first[i] += interval * stride;
    below[i] = nodes[interval];
    above[i] = nodes[interval + 1];
  }
  for (int i = 0; i < count; i += kLanes)
    store(&places[i], (load(&places[i]) - load(&below[i])) / (load(&above[i]) - load(&below[i])));
}

template <bool Positive>
[[gnu::flatten]] void interpolate_vector(const Corners& weights, const Corners& logarithms,
                                         const Corners& signs, size_t corners, int first,
                                         Table::Factor factor, double* out) {
  const auto sign_of = [&](size_t c) { return Positive ? Lanes(1.0) : load(&signs[c][first]); };
  const auto logarithm_of = [&](size_t c) { return load(&logarithms[c][first]); };
  Lanes nonzero = 0.0;
  Lanes logarithm = 0.0;
  Lanes linear = 0.0;
  Lanes negative = 0.0;
  Lanes positive = 0.0;
  for (size_t c = 0; c < corners; ++c) {
    const Lanes sign = sign_of(c);
    const Lanes weight = load(&weights[c][first]);
    nonzero += weight * abs(sign);
    logarithm += weight * logarithm_of(c);
    linear += weight * sign;
    negative += choose(sign < Lanes(0.0), weight, Lanes(0.0));
    positive += choose(sign > Lanes(0.0), weight, Lanes(0.0));
  }
  Lanes absolute = nonzero;
  // Only between values of both signs does the ratio of these two sums depend on the sizes.
  if (const LaneMask mixed = min(negative, positive) > Lanes(0.0); !Positive && anywhere(mixed)) {
    Lanes sum = 0.0;
    Lanes sum_of_sizes = 0.0;
    for (size_t c = 0; c < corners; ++c) {
      const Lanes term = load(&weights[c][first]) * sign_of(c) * exp(logarithm_of(c));
      sum += term;
      sum_of_sizes += abs(term);
    }
    linear = choose(mixed, sum, linear);
    absolute = choose(mixed, sum_of_sizes, absolute);
  }
  // The size is interpolated in the logarithm. Zeros and changes of sign, which have none, enter as
  // factors that are 1 elsewhere, so the result is continuous and is zero where the linear one is.
  const Lanes size = exp(ratio_or_zero(logarithm, nonzero));
  const Lanes sign = ratio_or_zero(linear, absolute);
  if (factor == Table::Factor::all) return store(out, nonzero * size * sign + 0.0 * linear);
  if (factor == Table::Factor::support) return store(out, nonzero);
  store(out, choose(nonzero > Lanes(0.0), factor == Table::Factor::size ? size : sign,
                    Lanes(std::numeric_limits<double>::quiet_NaN())));
}

}  // namespace

struct Table::Batch {
  /// The last point fills a short vector, so that every point goes through the same operations.
  int count = 0;
  /// Of each point: the first corner of its cell, and the weight of each corner.
  std::array<size_t, kBatch> first;
  Corners weights;
};

Table::Table(Declaration declaration, TableGrid grid)
    : declaration_(std::move(declaration)), grid_(std::move(grid)) {
  size_t stride = grid_.signs.size();
  for (size_t a = 0; a < declaration_.arguments.size(); ++a) {
    Line& axis = axes_.emplace_back();
    for (const double node : grid_.nodes[a]) axis.logarithms.push_back(std::log(node));
    stride /= axis.logarithms.size();
    axis.stride = stride;
    axis.reached = range(a);
    for (size_t c = 0, corners = offsets_.size(); c < corners; ++c)
      offsets_.push_back(offsets_[c] + stride);
  }
  if (grid_.nodes.size() > axes_.size()) lists_.resize(grid_.nodes.back().size());
}

Table::Span Table::range(size_t argument) const {
  return {grid_.nodes[argument].front(), grid_.nodes[argument].back()};
}

void Table::locate(ArgumentRows arguments, int first, int count, Batch& batch) const {
  batch.count = (count + kLanes - 1) / kLanes * kLanes;
  batch.first.fill(0);
  batch.weights[0].fill(1);
  Row places;
  for (size_t a = 0, corners = 1; a < axes_.size(); ++a, corners *= 2) {
    const double scale = declaration_.arguments[a].scale;
    for (int i = 0; i < count; ++i) places[i] = arguments[a][first + i] * scale;
    for (int i = count; i < batch.count; ++i) places[i] = places[count - 1];
    locate_along(axes_[a].logarithms, axes_[a].stride, range(a), batch.count, places, batch.first);
    for (int i = 0; i < batch.count; i += kLanes) {
      // Rounding can put a point at an end a little beyond it.
      Lanes share = load(&places[i]);
      share = choose(share < Lanes(0.0), Lanes(0.0), choose(share > Lanes(1.0), Lanes(1.0), share));
      for (size_t c = 0; c < corners; ++c) {
        const Lanes weight = load(&batch.weights[c][i]);
        store(&batch.weights[corners + c][i], weight * share);
        store(&batch.weights[c][i], weight * (1.0 - share));
      }
    }
  }
}

void Table::evaluate(ArgumentRows arguments, double* out, int count, Factor factor) const {
  Batch batch;
  Corners logarithms;
  Corners signs;
  Row values;
  for (int done = 0; done < count; done += kBatch) {
    const int points = std::min(count - done, kBatch);
    locate(arguments, done, points, batch);
    const auto gather = [&](const auto& from, Corners& to) {
      for (size_t c = 0; c < offsets_.size(); ++c) {
        const auto* corner = &from[offsets_[c]];
        for (int i = 0; i < batch.count; ++i) to[c][i] = corner[batch.first[i]];
      }
    };
    int least_sign = 1;
    for (int i = 0; i < points; ++i) {
      if (i > 0 && batch.first[i] == batch.first[i - 1]) continue;
      for (const size_t offset : offsets_)
        least_sign = std::min<int>(least_sign, grid_.signs[batch.first[i] + offset]);
    }
    gather(grid_.logarithms, logarithms);
    if (least_sign < 1) gather(grid_.signs, signs);
    for (int i = 0; i < batch.count; i += kLanes) {
      (least_sign < 1 ? interpolate_vector<false>
                      : interpolate_vector<true>)(batch.weights, logarithms, signs, offsets_.size(),
                                                  i, factor, &values[i]);
    }
    std::copy_n(values.begin(), points, out + done);
  }
}

std::span<Row> Table::evaluate_lists(ArgumentRows arguments, int first, int count) {
  const std::span out(lists_);
  // A list lies in one piece, so here a vector runs along it and not over the points.
  using Group [[gnu::vector_size(kGroup * sizeof(double))]] = double;
  Batch batch;
  locate(arguments, first, count, batch);
  for (size_t k = 0; k < out.size(); k += kGroup) {
    for (int i = 0; i < batch.count; ++i) {
      const double* cell = &grid_.logarithms[batch.first[i] + k];
      Group sum{};
      for (size_t c = 0; c < offsets_.size(); ++c) {
        Group corner;
        std::memcpy(&corner, cell + offsets_[c], sizeof(corner));
        sum += batch.weights[c][i] * corner;
      }
      for (size_t n = 0; n < kGroup; ++n) out[k + n][i] = sum[n];
    }
  }
  for (Row& row : out) {
    for (int i = 0; i < batch.count; i += kLanes) store(&row[i], exp(load(&row[i])));
  }
  return out;
}

void Table::note(ArgumentRows arguments, const char* needed, int count) {
  for (size_t a = 0; a < axes_.size(); ++a) {
    const double scale = declaration_.arguments[a].scale;
    const double* values = arguments[a];
    Span& reached = axes_[a].reached;
    const double low = std::min(range(a)[0] * (1 - kSlack), reached[0]);
    const double high = std::max(range(a)[1] * (1 + kSlack), reached[1]);
    const auto is_new = [&](int i) {
      const double x = values[i] * scale;
      return needed[i] & (static_cast<int>(x < low) | static_cast<int>(x > high));
    };
    int news = 0;
    for (int i = 0; i < count; ++i) news += is_new(i);
    for (int i = 0; news > 0 && i < count; ++i) {
      if (is_new(i) == 0) continue;
      const double x = std::clamp(values[i] * scale, -kLargest, kLargest);
      reached = {std::min(reached[0], x), std::max(reached[1], x)};
    }
  }
}

}  // namespace mhd
