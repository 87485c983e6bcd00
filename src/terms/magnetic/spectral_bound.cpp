#include "terms/magnetic/spectral_bound.hpp"

#include <cmath>

namespace mhd {
namespace {

/// The sum of the magnitudes of the terms of component a of a curl, acting on `value(b, index)`.
/// Around a filtered ring of edges, the cells count as wider.
template <class Value>
double absolute_curl(const Block& block, const Curl& curl, int a, const Index& at,
                     const Value& value) {
  const Grid& grid = block.grid;
  double sum = 0;
  for (const Difference& term : curl[a]) {
    const View& narrow = block.narrowness(edge(term.first == 0 ? 3 - a - term.axis : a));
    const double share = narrow && term.axis == grid.azimuth() ? narrow[at] : 1;
    for (int end = 0; end < 2 && grid.present(term.axis); ++end) {
      const Index other = moved(at, term.axis, term.first + end);
      sum +=
          share * std::abs(term.scale[at] * term.weight[other]) * value(3 - a - term.axis, other);
    }
  }
  return sum;
}

/// Whether an edge lies within the whole domain, and not in a wall, where its field is zero.
bool in_domain(const Grid& grid, int a, const Index& at) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    const auto outermost = [&](int side) {
      return d != a && grid.axis(d).sides[side].base != BoundaryType::reflective ? 1 : 0;
    };
    if (grid.at_boundary(d, 0) && at[d] < (d == a ? 0 : 1 - outermost(0))) return false;
    if (grid.at_boundary(d, 1) && at[d] >= grid.cells(d) + outermost(1)) return false;
  }
  return true;
}

/// The side of the block on whose axis an edge lies, or -1.
int axis_side(const Poles& poles, int a, const Index& at) {
  for (const int side : poles.sides()) {
    if (a == poles.along() && at[poles.away()] == poles.node(side)) return side;
  }
  return -1;
}

/// Gershgorin's theorem holds with any positive weights for the edges. The stiffest mode peaks on
/// the axis, so a weight of 2 there gives a tighter bound.
double edge_weight(const Poles& poles, int a, const Index& at) {
  return axis_side(poles, a, at) >= 0 ? 2 : 1;
}

/// The weighted row sum of curl(curl) for an edge. On the axis the current is 4 B_phi / width.
double row_sum(const Block& block, const Poles& poles, const VectorField& face_sums, int a,
               const Index& at) {
  if (!in_domain(block.grid, a, at)) return 0;
  if (const int side = axis_side(poles, a, at); side >= 0) {
    const Index cell = placed(at, poles.away(), poles.first_cell(side));
    return 4 * face_sums[poles.around()][cell] * block.metric.inverse_width(poles.away())[cell] /
           edge_weight(poles, a, at);
  }
  return absolute_curl(block, block.metric.dual_curl(), a, at,
                       [&](int b, const Index& other) { return face_sums[b][other]; });
}

}  // namespace

SpectralBound::SpectralBound(const Block& block, bool tensor, int reach) : block_(block) {
  const Poles& poles = block.poles;
  const Grid& grid = block.grid;
  if (grid.uniform()) return;
  // Nothing depends on phi, nor on z, where their cells are equal: one layer then serves for all.
  Box cells = grid.grown(grid.interior(), reach);
  const bool one_layer = grid.present(2) && grid.axis(2).uniform && grid.axis(2).periodic();
  if (one_layer) cells = cells.layer(2, 0);
  VectorField face_sums;
  for (int a = 0; a < 3; ++a) {
    face_sums[a] = Field(grid.grown(cells, 1));
    for_each(grid.grown(cells, 1), [&](const Index& at) {
      face_sums[a][at] =
          absolute_curl(block, block.metric.curl(), a, at,
                        [&](int b, const Index& other) { return edge_weight(poles, b, other); });
    });
  }
  for (int a = 0; a < 3; ++a) {
    weights_[a] = a == 0 || tensor ? Field(cells) : weights_[0];
    for_each(cells, [&](const Index& cell) {
      const Box one{cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}};
      for_each(grid.points(one, edge(a)), [&](const Index& at) {
        weights_[a][cell] = std::max(weights_[a][cell], row_sum(block, poles, face_sums, a, at));
      });
    });
  }
  for (Field& weight : weights_) weight = one_layer ? weight.spread_along(2) : weight;
}

double SpectralBound::from_largest(const std::array<double, 3>& largest) const {
  const Grid& grid = block_.grid;

  const double most = std::ranges::max(largest);
  if (!grid.uniform() || !(most > 0 && std::isfinite(most))) return most;
  // On a uniform grid: the larger eigenvalue of the operator's symbol at the Nyquist wave vector k,
  // which is exact for constant coefficients. Scaled to order 1, so that no square overflows.
  std::array<double, 3> k2{};
  for (int d = 0; d < grid.dimensions(); ++d)
    k2[d] = 4 / (grid.widths(d)[0] * grid.widths(d)[0] * level_weight());
  const double whole = k2[0] + k2[1] + k2[2];
  double trace = 0;
  double determinant = 0;
  for (int a = 0; a < 3; ++a) {
    trace += largest[a] / most * (k2[next(a)] + k2[after_next(a)]) / whole;
    determinant += largest[next(a)] / most * largest[after_next(a)] / most * k2[a] / whole;
  }
  const double root = (trace + std::sqrt(std::max(trace * trace - 4 * determinant, 0.0))) / 2;
  return most * whole * std::min(root, 1.0);
}

}  // namespace mhd
