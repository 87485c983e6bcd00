#include "state/state_changes.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes energy_with_field(const Lanes& total, const LaneVector& old,
                                   const LaneVector& now) {
  return total + 0.5 * (dot(now, now) - dot(old, old));
}

MHD_INLINE Lanes energy_with_momentum(const Lanes& total, const Lanes& rho, const LaneVector& old,
                                      const LaneVector& now) {
  return total + 0.5 * (dot(now, now) - dot(old, old)) / rho;
}

MHD_INLINE Lanes midway(const Lanes& x, const Lanes& y) { return 0.5 * (x + y); }

MHD_INLINE Lanes energy_at_mean_pressure(double capacity, const CellLanes& a, const CellLanes& b,
                                         const CellLanes& cell) {
  return 0.5 * capacity * (a.p + b.p) + (cell.kinetic + cell.magnetic);
}

MHD_INLINE Lanes at_density(const Lanes& momentum, const Lanes& rho, const Lanes& other) {
  return momentum * (other / rho);
}

}  // namespace

VectorField momentum_at(const Grid& grid, const State& state, const Field& density,
                        const Box& cells) {
  VectorField momentum = grid.vector_field();
  for (int a = 0; a < 3; ++a)
    evaluate<at_density>(cells, momentum[a], state.momentum[a], state.rho, density);
  return momentum;
}

State with_field(const Block& block, State state, const VectorField& field, const Box& cells) {
  const VectorField before = std::exchange(state.B, field);
  if (!state.energy) return state;
  const Field energy = std::exchange(state.energy, block.grid.field());
  evaluate<energy_with_field>(cells, state.energy, energy, Centred{block, before},
                              Centred{block, field});
  return state;
}

State with_momentum(const Block& block, State state, const VectorField& momentum,
                    const Box& cells) {
  const VectorField before = std::exchange(state.momentum, momentum);
  if (!state.energy) return state;
  const Field energy = std::exchange(state.energy, block.grid.field());
  evaluate<energy_with_momentum>(cells, state.energy, energy, state.rho, before, momentum);
  return state;
}

VectorField field_plus(const Block& block, const VectorField& base, double factor,
                       const VectorField& values) {
  VectorField sum = base;
  for (int a = 0; a < 3; ++a) {
    if (!values[a]) continue;
    add_scaled(values[a], factor, base[a], sum[a] = block.grid.field(),
               block.grid.interior(block.model.field_location(a)));
  }
  return sum;
}

State copy_of(const Block& block, State state) {
  const Grid& grid = block.grid;
  const auto renew = [&](AxisSet location, Field& field) {
    if (!field) return;
    const Field shared = std::exchange(field, grid.field());
    copy(shared, field, grid.grown(grid.interior(location), grid.ghosts()));
  };
  for_fields(block.model, renew, state);
  return state;
}

State mean_of(const Block& block, const State& first, const State& second) {
  const Grid& grid = block.grid;
  State mean = new_state(grid, block.model);
  const auto average = [&](AxisSet location, const Field& a, const Field& b, const Field& out) {
    if (out) evaluate<midway>(grid.interior(location), out, a, b);
  };
  for_fields(block.model, average, first, second, mean);
  if (!mean.energy) return mean;
  evaluate<energy_at_mean_pressure>(
      grid.interior(), mean.energy, block.model.heat_capacity(), Cells{grid, block.model, first},
      Cells{grid, block.model, second}, Cells{grid, block.model, mean});
  return mean;
}

}  // namespace mhd
