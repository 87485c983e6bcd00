#include "boundaries/ambient.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A profile that changes by more e-folds in a cell is not resolved, and has no continuation.
constexpr double kMostFolds = 2;

using Values = std::array<double, ambient_slot::steepness>;

Values values_at(const Block& block, const State& state, const Index& at) {
  const CellLanes cell = CellRow(block.grid, block.model, state, at)(0);
  const auto first = [](const Lanes& lanes) { return unpack(lanes)[0]; };
  return {first(cell.rho),  block.model.ideal ? first(cell.p) : 1,
          first(cell.v[0]), first(cell.v[1]),
          first(cell.v[2]), first(cell.B[0]),
          first(cell.B[1]), first(cell.B[2])};
}

/// The rise to x of the parabola through three cells, from the last inward, whose differences are
/// `steps`. Beside a jump one of those is far smaller than the other, and so is the rise.
double rise_to(double x, const std::array<double, 3>& places, const std::array<double, 2>& steps) {
  const double near = steps[0] / (places[0] - places[1]);
  const double far = steps[1] / (places[1] - places[2]);
  const double most = 2 * std::min(std::abs(near), std::abs(far));
  const double slope = near + (near - far) * (x - places[1]) / (places[0] - places[2]);
  return std::clamp(slope, -most, most) * (x - places[0]);
}

/// The nearest cell within the grid, along the axes whose boundaries are copies.
Index copied_cell(const Grid& grid, Index ghost) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (ghost[d] >= 0 && ghost[d] < grid.cells(d)) continue;
    const int side = ghost[d] < 0 ? 0 : 1;
    if (grid.at_boundary(d, side) && grid.axis(d).sides[side].base == BoundaryType::copy)
      ghost[d] = side * (grid.cells(d) - 1);
  }
  return ghost;
}

}  // namespace

AmbientBoundary::AmbientBoundary(const Block& block, const State& state, int axis, int side)
    : AmbientView{axis, side} {
  using namespace ambient_slot;
  const Grid& grid = block.grid;
  const int last = side * (grid.cells(axis) - 1);
  const Box plane = grid.grown(grid.interior(), grid.ghosts()).layer(axis, last);
  first = plane.lo;
  strides = {1, plane.size(0), std::ptrdiff_t{plane.size(0)} * plane.size(1)};
  strides.at(axis) = 0;
  std::vector<Index> all;
  for_each(plane, [&](const Index& at) { all.push_back(copied_cell(grid, at)); });
  all.resize(padded(static_cast<int>(all.size())), all.back());
  cells = lists_.keep(std::move(all));
  values = lists_.keep(std::vector<double>(cells.size() * rise(grid.ghosts() + 1, 3)));
  for_each(plane, [&](const Index& at) {
    for (int a = 0; a < 3; ++a) slot(rise(grid.ghosts() + 1, a))[place(at)] = state.B[a][at];
  });

  const int outward = 2 * side - 1;
  const AxisTable& x = block.metric.centroids(axis);
  const std::array places{x[last], x[last - outward], x[last - 2 * outward]};
  const AxisTable& area = block.metric.divergence(axis).weight.factors[axis];
  const double widening =
      2 * std::abs((area[last + 1] - area[last]) / (area[last + 1] + area[last]));
  for (size_t n = 0; n < cells.size(); ++n) {
    const auto value = [&](int number) -> double& { return slot(number)[n]; };
    std::array<Values, 3> inside;
    for (int depth = 0; depth < 3; ++depth)
      inside[depth] = values_at(block, state, moved(cells[n], axis, -depth * outward));
    for (int own = 0; own < steepness; ++own) {
      const auto step = [&](int depth) {
        const auto [outer, inner] = std::pair(inside[depth][own], inside[depth + 1][own]);
        return own < v ? std::log(outer / inner) : outer - inner;
      };
      const std::array steps{step(0), step(1)};
      value(own) = inside[0][own];
      for (int layer = 1; layer <= grid.ghosts(); ++layer) {
        const double most = own < v ? kMostFolds * layer : HUGE_VAL;
        value(rise(layer, own)) =
            std::clamp(rise_to(x[last + layer * outward], places, steps), -most, most);
      }
    }
    value(steepness) =
        std::max({widening, std::abs(value(rise(1, rho))), std::abs(value(rise(1, p)))});
  }
}

Ambient ambient_of(const Block& block, const State& state) {
  Ambient ends;
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (block.grid.at_boundary(d, side) && block.grid.axis(d).sides[side].has_ambient())
        ends.emplace_back(block, state, d, side);
    }
  }
  return ends;
}

}  // namespace mhd
