#include "levels/coarse_view.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/primitives.hpp"

namespace mhd {
namespace {

/// From the last value along axis d, and from the one that lies `inward` of it.
MHD_KERNEL void extrapolate(const Index& last, View values, int d, int outward, int inward,
                            bool positive) {
  const double value = 2 * values[last] - values[moved(last, d, inward)];
  values[moved(last, d, outward)] = positive ? std::max(value, values[last] / 4) : value;
}

}  // namespace

const Field& CoarseView::field(size_t n) {
  while (fields_.size() <= n) fields_.push_back(interpolator_.coarse_field());
  return fields_[n];
}

const State& CoarseView::as_state(std::span<const Variable> variables) {
  if (state_.rho) return state_;
  std::vector<Variable> coarse(variables.begin(), variables.end());
  for (size_t n = 0; n < coarse.size(); ++n) coarse[n].values = field(n);
  return state_ = state_of(coarse);
}

void CoarseView::average(const State& state, std::span<const Variable> variables,
                         const ViewWork& work) {
  const Grid& grid = block_.grid;
  const AxisSet present = first_axes(grid.dimensions());
  for (size_t n = 0; n < variables.size(); ++n) {
    Variable variable = variables[n];
    const bool thermal = variable.kind == Kind::energy;
    if (thermal) variable.values = grid.field();
    for (const Box& points : work.averaged[variable.location & present]) {
      if (thermal)
        evaluate<op::pressure>(refined(points, grid.dimensions()), variable.values,
                               Cells{grid, block_.model, state});
      interpolator_.average(variable, points, field(n));
    }
  }
  if (!state.energy) return;
  const State& coarse = as_state(variables);
  for (const Box& cells : work.averaged[kCentre]) energy_from_pressure(block_, coarse, cells);
}

/// The boundaries are applied only afterwards, so slopes at the boundaries of the grid are
/// one-sided. What has bounds to keep gets none.
void CoarseView::extend_beyond_ends(const Variable& variable, bool positive, const Box& points,
                                    const Field& coarse) const {
  const Grid& grid = block_.grid;
  if (within_grid_.count() ==
      grid.grown(coarsened(grid.interior()), LevelInterpolator::kReach).count())
    return;
  const Box wanted = interpolator_.sources(points, variable.location);
  Box known = intersection(wanted, grid.points(within_grid_, variable.location));
  const bool sloped = positive || variable.kind == Kind::momentum || variable.kind == Kind::field;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (side == 0 ? wanted.lo[d] == known.lo[d] : wanted.hi[d] == known.hi[d]) continue;
      const int outward = 2 * side - 1;
      const int inward = sloped && known.size(d) > 1 ? -outward : 0;
      launch<extrapolate>(known.layer(d, side == 0 ? known.lo[d] : known.hi[d] - 1), coarse, d,
                          outward, inward, positive);
    }
    known = known.with(d, wanted.lo[d], wanted.hi[d]);
  }
}

void CoarseView::interpolate(const State& state, std::span<const Variable> variables,
                             const ViewWork& work) {
  if (work.needed.empty()) return;
  if (state.rho) {
    const State& coarse = as_state(variables);
    for (const Box& cells : work.needed) to_primitives(block_, coarse, cells);
  }
  const AxisSet present = first_axes(block_.grid.dimensions());
  for (size_t n = 0; n < variables.size(); ++n) {
    const Variable& variable = variables[n];
    const bool positive =
        state.rho && (variable.kind == Kind::density || variable.kind == Kind::energy);
    for (const Box& points : work.interpolated[variable.location & present]) {
      extend_beyond_ends(variable, positive, points, fields_[n]);
      if (variable.kind == Kind::field) {
        interpolator_.prolong_smoothly(fields_[n], points, variable);
      } else {
        interpolator_.prolong_limited(fields_[n], points, variable);
      }
    }
  }
  if (!state.rho) return;
  for (const Box& cells : work.interpolated[kCentre]) from_primitives(block_, state, cells);
}

}  // namespace mhd
