#include "diffusion/spectral_bound.hpp"

#include <cmath>

namespace mhd {
namespace {

/// The sum of the magnitudes of the terms of component a of a curl, acting on `value(b, index)`.
template <class Value>
double absolute_curl(const Grid& grid, const Curl& curl, int a, const Index& at,
                     const Value& value) {
  double sum = 0;
  for (const Difference& term : curl[a]) {
    for (int end = 0; end < 2 && grid.present(term.axis); ++end) {
      const Index other = moved(at, term.axis, term.first + end);
      sum += std::abs(term.scale[at] * term.weight[other]) * value(3 - a - term.axis, other);
    }
  }
  return sum;
}

/// Whether an edge lies within the whole domain, where it is updated.
bool in_domain(const Grid& grid, int a, const Index& at) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (grid.at_boundary(d, 0) && at[d] < 0) return false;
    if (grid.at_boundary(d, 1) && at[d] >= grid.cells(d) + (d == a ? 0 : 1)) return false;
  }
  return true;
}

/// Gershgorin's row sum of curl(curl) for an edge. On the axis the current is 4 B_phi / width.
double row_sum(const Mesh& mesh, const VectorField& face_sums, int a, const Index& at) {
  const Grid& grid = mesh.grid;
  if (!in_domain(grid, a, at)) return 0;
  double sum = absolute_curl(grid, mesh.metric.dual_curl(), a, at,
                             [&](int b, const Index& other) { return face_sums[b][other]; });
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (d == a || !grid.at_boundary(d, side) || at[d] != side * grid.cells(d) ||
          grid.axis(d).sides[side].base != BoundaryType::axis || mesh.metric.bends(d, a)) {
        continue;
      }
      const Index cell = moved(at, d, -side);
      sum = 4 * face_sums[3 - a - d][cell] * mesh.metric.inverse_width(d)[cell];
    }
  }
  return sum;
}

}  // namespace

SpectralBound::SpectralBound(const Mesh& mesh, bool tensor) : mesh_(mesh) {
  const Grid& grid = mesh.grid;
  if (grid.uniform()) return;
  // Nothing depends on phi, nor on z, where their cells are equal: one layer then serves for all.
  Box cells = grid.grown(grid.interior(), 1);
  const bool one_layer = grid.present(2) && grid.axis(2).uniform && grid.axis(2).periodic();
  if (one_layer) cells = cells.layer(2, 0);
  VectorField face_sums;
  for (int a = 0; a < 3; ++a) {
    face_sums[a] = Field(grid.grown(cells, 1));
    for_each(grid.grown(cells, 1), [&](const Index& at) {
      face_sums[a][at] =
          absolute_curl(grid, mesh.metric.curl(), a, at, [](int, Index) { return 1; });
    });
  }
  for (int a = 0; a < 3; ++a) {
    weights_[a] = a == 0 || tensor ? Field(cells) : weights_[0];
    for_each(cells, [&](const Index& cell) {
      const Box one{cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}};
      for_each(grid.points(one, edge(a)), [&](const Index& at) {
        weights_[a][cell] = std::max(weights_[a][cell], row_sum(mesh, face_sums, a, at));
      });
    });
  }
  for (Field& weight : weights_) weight = one_layer ? weight.spread_along(2) : weight;
}

double SpectralBound::from_largest(std::array<double, 3> largest) const {
  const Grid& grid = mesh_.grid;
  mesh_.communicator().max(largest);
  const double most = std::ranges::max(largest);
  if (!grid.uniform() || !(most > 0 && std::isfinite(most))) return most;
  // On a uniform grid: the larger eigenvalue of the operator's symbol at the Nyquist wave vector k,
  // which is exact for constant coefficients. Scaled to order 1, so that no square overflows.
  std::array<double, 3> k2{};
  for (int d = 0; d < grid.dimensions(); ++d) k2[d] = 4 / (grid.widths(d)[0] * grid.widths(d)[0]);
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
