#include "terms/magnetic/heating_sweep.hpp"

#include "base/dispatch.hpp"
#include "block/cell_row.hpp"
#include "block/operators.hpp"

namespace mhd {

HeatingSweep::HeatingSweep(const Block& block) : block_(block) {
  const Box nodes = block.grid.interior(kAllAxes);
  products_ = {nodes, 6, padded(nodes.size(0)) + kRowAlignment, block.grid.lag(1)};
}

Heated HeatingSweep::after_step(const Field& energy, const VectorField& integral,
                                const FieldLevel& before, const FieldLevel& after) {
  return solve({integral, before.faces, after.faces, before.native, after.native, energy});
}

Heated HeatingSweep::rate(const State& state, const VectorField& faces, const VectorField& emf,
                          const VectorField& field_rate, double dt) {
  return solve({emf, faces, faces, state.B, field_rate, {}, &state, dt});
}

Heated HeatingSweep::solve(Balance balance) {
  const Grid& grid = block_.grid;
  balance.out = grid.field();
  balance.heat = grid.field();
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      constexpr int kDim = decltype(dim)::value;
      run_wavefront(std::array{
          RowTask{
              grid.interior(kAllAxes),
              {},
              [&](const Index& start, int count) { edge_products<kDim>(balance, start, count); }},
          RowTask{grid.interior(), grid.lag(1), [&](const Index& start, int count) {
                    cell_heat<decltype(uniform)::value, kDim>(balance, start, count);
                  }}});
    });
  });
  return {balance.out, balance.heat};
}

/// Slot 2a + n holds four times the Poynting flux that edge a gives along next(a) (n = 0) or along
/// after_next(a) (n = 1).
template <int Dim>
[[gnu::flatten]] void HeatingSweep::edge_products(const Balance& balance, const Index& start,
                                                  int count) const {
  unroll<6>([&](auto slot) {
    constexpr int kA = decltype(slot)::value / 2;
    constexpr int kAlong = decltype(slot)::value % 2 == 0 ? next(kA) : after_next(kA);
    constexpr int kOther = 3 - kA - kAlong;
    if constexpr (kAlong < Dim) {
      const PairRow<Dim, kAlong> before(start, -1, rows_of(balance.faces_before[kOther]));
      const PairRow<Dim, kAlong> after(start, -1, rows_of(balance.faces_after[kOther]));
      const double* emf = balance.emf[kA].at(start);
      double* out = products_.at(start, slot);
      for (int i = 0; i < count; i += kLanes)
        store(out + i, load(emf + i) * (before(i) + after(i)));
    }
  });
}

template <bool Uniform, int Dim>
[[gnu::flatten]] void HeatingSweep::cell_heat(const Balance& balance, const Index& start,
                                              int count) {
  double* inflow = balance.heat.at(start);
  unroll<Dim>([&](auto axis) {
    constexpr int kD = decltype(axis)::value;
    constexpr int kT = next(kD);
    constexpr int kB = after_next(kD);
    // S_d = E_t B_b - E_b B_t, each the mean over two edges of the face.
    const auto flux = [&](const Index& at) {
      return [plus = PairRow<Dim, kB>(at, 1, products_.rows_of(2 * kT + 1)),
              minus = PairRow<Dim, kT>(at, 1, products_.rows_of(2 * kB))](int i) {
        return plus(i) - minus(i);
      };
    };
    const auto lower = flux(start);
    const auto upper = flux(moved(start, kD, 1));
    const DifferenceRow<Uniform> divergence(block_.metric.divergence(kD), start);
    for (int i = 0; i < count; i += kLanes) {
      const Lanes gain = -0.125 * divergence(lower(i), upper(i), i);
      store(inflow + i, kD == 0 ? gain : load(inflow + i) + gain);
    }
  });
  const CentredFieldRow field(block_.grid, block_.model.staggered, balance.field, start);
  const CentredFieldRow other(block_.grid, block_.model.staggered, balance.other, start);
  const double* base = balance.base ? balance.base.at(start) : nullptr;
  std::optional<CellRow> gas;
  if (balance.euler_start != nullptr)
    gas.emplace(block_.grid, block_.model, *balance.euler_start, start);
  const double half_step = balance.euler_step / 2;
  const double spare_rate = block_.model.heat_capacity() / (2 * balance.euler_step);
  double* out = balance.out.at(start);
  for (int i = 0; i < count; i += kLanes) {
    const LaneVector a = field(i);
    const LaneVector b = other(i);
    Lanes magnetic;
    if (gas) {
      // An Euler stage borrows |dt dB/dt|^2 / 2 from the gas, which the next stage gives back. What
      // exceeds half of the internal energy has to come from the heat instead.
      magnetic = dot(a, b) + max(half_step * dot(b, b) - spare_rate * (*gas)(i).p, Lanes(0.0));
    } else {
      magnetic = 0.5 * dot({b[0] + a[0], b[1] + a[1], b[2] + a[2]},
                           {b[0] - a[0], b[1] - a[1], b[2] - a[2]});
    }
    const Lanes gain = load(inflow + i);
    store(out + i, base != nullptr ? load(base + i) + gain : gain);
    store(inflow + i, gain - magnetic);
  }
}

}  // namespace mhd
