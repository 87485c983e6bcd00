#include "levels/level_interpolator.hpp"

#include <cmath>

#include "base/dispatch.hpp"
#include "base/quadrature.hpp"
#include "grid/loop.hpp"

namespace mhd {
namespace {

using Parts = LevelInterpolator::Parts;
using Cubic = LevelInterpolator::Cubic;
using Tables = LevelInterpolator::Tables;

/// A fine value goes at most this share of the way to the most extreme neighbour, and so keeps its
/// sign with some to spare.
constexpr double kMostOfRange = 0.9;

template <class Body>
void dispatch_axes(AxisSet axes, const Body& body) {
  dispatch<0U, 1U, 2U, 3U, 4U, 5U, 6U, 7U>(axes, body);
}

/// A box that is thin along axis 0 is launched with its first two axes exchanged, so that its runs
/// go `along` axis 1. Its kernel turns the place back in the same way.
constexpr Index turned(const Index& at, int along) {
  return along == 0 ? at : Index{at[1], at[0], at[2]};
}
constexpr Box turned(const Box& box, int along) {
  return {turned(box.lo, along), turned(box.hi, along)};
}

using Shares = std::array<std::array<double, 2>, 3>;

/// In pairs, so that a mirror image has the same bits.
template <AxisSet Axes, int D = 2>
MHD_INLINE double mean_of(const double* first, const std::array<std::ptrdiff_t, 3>& strides,
                          const Shares& shares) {
  if constexpr (D < 0) {
    return *first;
  } else if constexpr (has(Axes, D)) {
    return shares[D][0] * mean_of<Axes, D - 1>(first, strides, shares) +
           shares[D][1] * mean_of<Axes, D - 1>(first + strides[D], strides, shares);
  } else {
    return mean_of<Axes, D - 1>(first, strides, shares);
  }
}

template <AxisSet Axes, int Along>
MHD_KERNEL void find_means(const Run& run, View fine, const Tables& tables, View coarse) {
  const Index at = turned(run.start, Along);
  const std::array<std::ptrdiff_t, 3> strides{1, fine.stride(1), fine.stride(2)};
  const std::ptrdiff_t step = Along == 0 ? 1 : coarse.stride(1);
  const double* __restrict in = fine.at({2 * at[0], 2 * at[1], 2 * at[2]});
  double* __restrict out = coarse.at(at);
  Shares shares{tables[0][at[0]].share, tables[1][at[1]].share, tables[2][at[2]].share};
  const Parts* parts = tables[Along] + at[Along];
  for (std::ptrdiff_t n = 0; n < run.count; ++n) {
    shares[Along] = parts[n].share;
    out[n * step] = mean_of<Axes>(in + 2 * n * strides[Along], strides, shares);
  }
}

/// For each axis and half: how far the value there lies from the coarse cell's.
template <AxisSet Axes>
MHD_INLINE std::array<std::array<double, 2>, 3> limited_rises(const double* cell, const View& field,
                                                              const Tables& parts) {
  std::array<std::array<double, 2>, 3> rises{};
  double up = 0;
  double down = 0;
  double reach = 0;
  unroll<3>([&](auto d) {
    if constexpr (has(Axes, d)) {
      const double below = *cell - cell[-field.stride(d)];
      const double above = cell[field.stride(d)] - *cell;
      const double slope = std::min(
          std::max(parts[d]->central * (below + above), 2 * std::min(std::max(below, above), 0.0)),
          2 * std::max(std::min(below, above), 0.0));
      rises[d] = {slope * parts[d]->offset[0], slope * parts[d]->offset[1]};
      reach += std::max(abs(rises[d][0]), abs(rises[d][1]));
      up = std::max(up, std::max(above, -below));
      down = std::max(down, std::max(-above, below));
    }
  });
  if (const double room = kMostOfRange * std::min(up, down); reach > room) {
    for (auto& pair : rises) pair = {pair[0] * (room / reach), pair[1] * (room / reach)};
  }
  return rises;
}

/// Sets those of a coarse cell's fine values that are among the `points`.
template <AxisSet Axes>
MHD_KERNEL void split_cell(const Index& at, View coarse, const Tables& tables, Box points,
                           View fine) {
  const double* cell = coarse.at(at);
  const double mean = *cell;
  const auto rises =
      limited_rises<Axes>(cell, coarse, {tables[0] + at[0], tables[1] + at[1], tables[2] + at[2]});
  double* first = fine.at({2 * at[0], 2 * at[1], 2 * at[2]});
  unroll<8>([&](auto corner) {
    constexpr AxisSet kCorner = decltype(corner)::value;
    if constexpr ((kCorner & ~Axes) == 0) {
      constexpr Index kHalf{has(kCorner, 0) ? 1 : 0, has(kCorner, 1) ? 1 : 0,
                            has(kCorner, 2) ? 1 : 0};
      const auto within = [&](int d) {
        return kHalf[d] == 0 ? 2 * at[d] >= points.lo[d] : 2 * at[d] + 1 < points.hi[d];
      };
      if (!within(0) || !within(1) || !within(2)) return;
      first[kHalf[0] + kHalf[1] * fine.stride(1) + kHalf[2] * fine.stride(2)] =
          mean + ((rises[0][kHalf[0]] + rises[1][kHalf[1]]) + rises[2][kHalf[2]]);
    }
  });
}

/// The value in a half of the coarse cell at f, or on the lower face of that half.
MHD_INLINE double fine_value(const Parts& cell, const double* f, std::ptrdiff_t step, int half) {
  return f[0] + cell.offset[half] * cell.central * (f[step] - f[-step]);
}
MHD_INLINE double fine_value(const Cubic& w, const double* f, std::ptrdiff_t step, int half) {
  if (half == 0) return f[0];
  return (w.near[0] * f[0] + w.near[1] * f[step]) +
         (w.far[0] * (f[0] - f[-step]) + w.far[1] * (f[step] - f[2 * step]));
}

/// Halves the cells along axis d alone.
template <class Weights, int Along>
MHD_KERNEL void halve(const Run& run, int d, const Weights* weights, View from, View to) {
  const Index at = turned(run.start, Along);
  const std::ptrdiff_t step = from.stride(d);
  const std::array strides{Along == 0 ? 1 : from.stride(1), Along == 0 ? 1 : to.stride(1)};
  const auto value = [=](const double* f, int fine) {
    return fine_value(weights[fine >> 1], f, step, fine & 1);
  };
  const int first = at[d];
  const double* __restrict in = from.at(placed(at, d, d == Along ? 0 : first >> 1));
  double* __restrict out = to.at(at);
  if (d == Along) {
    for (int n = 0; n < run.count; ++n)
      out[n * strides[1]] = value(in + ((first + n) >> 1) * step, first + n);
  } else {
    for (int n = 0; n < run.count; ++n) out[n * strides[1]] = value(in + n * strides[0], first);
  }
}

template <class Weights>
void halve_along(int d, const Weights* weights, const View& from, const Box& points,
                 const View& to) {
  if (points.size(0) >= std::max(points.size(1), kLanes))
    return launch<halve<Weights, 0>>(points, d, weights, from, to);
  launch<halve<Weights, 1>>(turned(points, 1), d, weights, from, to);
}

}  // namespace

LevelInterpolator::LevelInterpolator(const Block& block) : block_(block) {
  for (int d = 0; d < 3; ++d) {
    for (const AxisSet span : {face(d), edge(next(d)), edge(after_next(d)), kAllAxes}) {
      std::vector<Parts>& table = parts_[d][block.metric.weighting(d, span)];
      if (table.empty()) table = find_parts(d, span);
    }
    if (block.grid.present(d)) cubics_[d] = find_cubics(d);
  }
}

std::vector<Parts> LevelInterpolator::find_parts(int d, AxisSet span) const {
  const Grid& grid = block_.grid;
  if (!grid.present(d)) return std::vector<Parts>(kReach + 1);
  const AxisTable& widths = grid.widths(d);
  const bool weighted = block_.metric.weighting(d, span) > 0;
  const AxisTable sizes = weighted ? block_.metric.measure(span, kCentre).factors[d] : widths;
  const auto share = [&](int i, int half) {
    return sizes[2 * i + half] / (sizes[2 * i] + sizes[2 * i + 1]);
  };
  const auto width = [&](int i) { return widths[2 * i] + widths[2 * i + 1]; };
  // From the coarse cell's midpoint, so that periodic images have the same bits.
  const auto place = [&](int i, int half) {
    const int fine = 2 * i + half;
    return (half - 0.5) * widths[2 * i + 1 - half] +
           (block_.metric.centroids(d, span)[fine] - grid.coordinates(d, kCentre)[fine]);
  };
  const auto centroid = [&](int i) {
    return share(i, 0) * place(i, 0) + share(i, 1) * place(i, 1);
  };
  const auto gap = [&](int i) {
    return (width(i - 1) + width(i)) / 2 + (centroid(i) - centroid(i - 1));
  };
  const int cells = grid.cells(d) / 2;
  std::vector<Parts> table;
  for (int i = -kReach; i < cells + kReach; ++i) {
    // A value beyond a boundary of the grid lies as far away as the one on the other side.
    const double below = gap(i == 0 && grid.at_boundary(d, 0) ? 1 : i);
    const double above = gap(i == cells - 1 && grid.at_boundary(d, 1) ? i : i + 1);
    table.push_back(
        {{share(i, 0), share(i, 1)},
         {(place(i, 0) - centroid(i)) / width(i), (place(i, 1) - centroid(i)) / width(i)},
         width(i) / (below + above)});
  }
  return table;
}

std::vector<Cubic> LevelInterpolator::find_cubics(int d) const {
  const Grid& grid = block_.grid;
  const AxisTable& widths = grid.widths(d);
  const int cells = grid.cells(d) / 2;
  const Cubic even{{0.5, 0.5}, {1.0 / 16, 1.0 / 16}};
  std::vector<Cubic> table(cells + 2 * kReach, even);
  for (int i = -kReach; !grid.axis(d).uniform && i < cells + kReach; ++i) {
    const auto width = [&](int n) {
      const bool beyond =
          (n < 0 && grid.at_boundary(d, 0)) || (n >= cells && grid.at_boundary(d, 1));
      return widths[2 * (beyond ? i : n)] + widths[2 * (beyond ? i : n) + 1];
    };
    const std::array x{-widths[2 * i] - width(i - 1), -widths[2 * i], widths[2 * i + 1],
                       widths[2 * i + 1] + width(i + 1)};
    const std::array<double, 4> w = lagrange_weights(x, 4, 0);
    table[i + kReach] = {{w[0] + w[1], w[2] + w[3]}, {-w[0], -w[3]}};
  }
  return table;
}

Field LevelInterpolator::coarse_field() const {
  const Grid& grid = block_.grid;
  return Field(grid.points(grid.grown(coarsened(grid.interior()), kReach), kAllAxes));
}

Tables LevelInterpolator::tables_of(const Variable& variable) const {
  // A field is a mean over the area across it, wherever it is kept.
  const AxisSet span = variable.kind == Kind::field ? edge(variable.component) : kAllAxes;
  Tables tables{};
  for (int d = 0; d < 3; ++d) tables[d] = &parts_[d][block_.metric.weighting(d, span)][kReach];
  return tables;
}

Box LevelInterpolator::sources(const Box& points, AxisSet location) const {
  Box box = block_.grid.grown(coarsened(points), 1);
  for (int d = 0; d < block_.grid.dimensions(); ++d) {
    if (!has(location, d)) continue;
    // A face that both levels have needs no other.
    const int first = points.lo[d] | 1;
    const int last = (points.hi[d] - 2) | 1;
    box = first > last ? box.grown(d, -1, -1) : box.with(d, (first >> 1) - 1, (last >> 1) + 3);
  }
  return box;
}

void LevelInterpolator::average(const Variable& fine, const Box& points,
                                const Field& coarse) const {
  dispatch_axes(first_axes(block_.grid.dimensions()) & ~fine.location, [&](auto axes) {
    dispatch<0, 1>(points.size(0) < points.size(1) ? 1 : 0, [&](auto along) {
      launch<find_means<decltype(axes)::value, decltype(along)::value>>(
          turned(points, along), fine.values, tables_of(fine), coarse);
    });
  });
}

void LevelInterpolator::prolong_limited(const Field& coarse, const Box& points,
                                        const Variable& fine) const {
  dispatch_axes(first_axes(block_.grid.dimensions()) & ~fine.location, [&](auto axes) {
    launch<split_cell<decltype(axes)::value>>(coarsened(points), coarse, tables_of(fine), points,
                                              fine.values);
  });
}

void LevelInterpolator::prolong_smoothly(const Field& coarse, const Box& points,
                                         const Variable& fine) const {
  const Tables tables = tables_of(fine);
  const int dimensions = block_.grid.dimensions();
  Box box = sources(points, fine.location);
  Field from = coarse;
  for (int d = 0; d < dimensions; ++d) {
    box = box.with(d, points.lo[d], points.hi[d]);
    const Field to = d + 1 == dimensions ? fine.values : block_.grid.field();
    if (has(fine.location, d)) {
      halve_along(d, &cubics_[d][kReach], from, box, to);
    } else {
      halve_along(d, tables[d], from, box, to);
    }
    from = to;
  }
}

}  // namespace mhd
