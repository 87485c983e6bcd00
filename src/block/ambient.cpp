#include "block/ambient.hpp"

#include "block/cell_row.hpp"

namespace mhd {
namespace {

/// A profile that changes by more e-folds in a cell is not resolved, and has no continuation.
constexpr double kMostFolds = 2;

using Values = std::array<double, ambient_slot::rise>;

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

}  // namespace

Index copied_cell(const Grid& grid, Index ghost) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (ghost[d] >= 0 && ghost[d] < grid.cells(d)) continue;
    const int side = ghost[d] < 0 ? 0 : 1;
    if (grid.at_boundary(d, side) && grid.axis(d).sides[side].base == BoundaryType::copy)
      ghost[d] = side * (grid.cells(d) - 1);
  }
  return ghost;
}

AmbientEnd::AmbientEnd(const Block& block, const State& state, int axis, int side)
    : axis(axis),
      side(side),
      ghosts(block.grid.ghost_slab(block.grid.grown(block.grid.interior(), block.grid.ghosts()),
                                   axis, side, block.grid.ghosts())),
      values_(ghosts.count() * ambient_slot::count + kRowAlignment) {
  using namespace ambient_slot;
  const int last = side * (block.grid.cells(axis) - 1);
  const int outward = 2 * side - 1;
  const AxisTable& x = block.metric.centroids(axis);
  const std::array places{x[last], x[last - outward], x[last - 2 * outward]};
  const AxisTable& area = block.metric.divergence(axis).weight.factors[axis];
  const double widening =
      2 * std::abs((area[last + 1] - area[last]) / (area[last + 1] + area[last]));
  for_each(ghosts.layer(axis, last), [&](const Index& cell) {
    std::array<Values, 3> inside;
    for (int n = 0; n < 3; ++n)
      inside[n] = values_at(block, state, moved(copied_cell(block.grid, cell), axis, -n * outward));
    double steepest = widening;
    for (int layer = 1; layer <= block.grid.ghosts(); ++layer) {
      const Index ghost = moved(cell, axis, layer * outward);
      for (int slot = 0; slot < rise; ++slot) {
        const auto step = [&](int n) {
          const auto [outer, inner] = std::pair(inside[n][slot], inside[n + 1][slot]);
          return slot < v ? std::log(outer / inner) : outer - inner;
        };
        double change = rise_to(x[ghost[axis]], places, {step(0), step(1)});
        if (slot < v) {
          change = std::clamp(change, -kMostFolds * layer, kMostFolds * layer);
          steepest = std::max(steepest, layer == 1 ? std::abs(change) : 0);
        }
        values_[place(ghost, slot)] = inside[0][slot];
        values_[place(ghost, rise + slot)] = change;
      }
      values_[place(ghost, steepness)] = steepest;
    }
  });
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
