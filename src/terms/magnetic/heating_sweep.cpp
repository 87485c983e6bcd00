#include "terms/magnetic/heating_sweep.hpp"

#include "base/dispatch.hpp"
#include "grid/operators.hpp"
#include "terms/diffusion/cell_count.hpp"

namespace mhd {
namespace {

/// The thermal energy over the magnetic.
constexpr double kVeryCold = 0.01;

/// Slot 2a + n holds four times the Poynting flux that edge a gives along next(a) (n = 0) or along
/// after_next(a) (n = 1).
template <int Dim>
MHD_KERNEL void edge_products(const Run& run, const RowBuffer& products,
                              const EnergyBalance& balance) {
  const Index start = run.start;
  unroll<6>([&](auto slot) {
    constexpr int kA = decltype(slot)::value / 2;
    constexpr int kAlong = decltype(slot)::value % 2 == 0 ? next(kA) : after_next(kA);
    constexpr int kOther = 3 - kA - kAlong;
    if constexpr (kAlong < Dim) {
      const PairRow<Dim, kAlong> before(start, -1, rows_of(balance.faces_before[kOther]));
      const PairRow<Dim, kAlong> after(start, -1, rows_of(balance.faces_after[kOther]));
      const double* emf = balance.emf[kA].at(start);
      double* out = products.at(start, slot);
      for (const int i : run) store(out + i, load(emf + i) * (before(i) + after(i)));
    }
  });
}

/// Eight times S_d = E_t B_b - E_b B_t, each the mean over two edges of the face.
template <int Dim, int D>
MHD_INLINE auto poynting_row(const RowBuffer& products, const Index& start) {
  constexpr int kT = next(D);
  constexpr int kB = after_next(D);
  return [plus = PairRow<Dim, kB>(start, 1, products.rows_of(2 * kT + 1)),
          minus = PairRow<Dim, kT>(start, 1, products.rows_of(2 * kB))](int i) {
    return plus(i) - minus(i);
  };
}

template <int Dim, int D>
MHD_KERNEL void record_poynting(const Run& run, const RowBuffer& products, BorderValues own) {
  const auto flux = poynting_row<Dim, D>(products, run.start);
  double* out = own.at(run.start);
  for (const int i : run)
    copy_points(unpack(0.125 * flux(i)).data(), std::min(int{kLanes}, run.count - i), out + i);
}

template <bool Uniform, int Dim>
MHD_KERNEL void cell_heat(const Run& run, const RowBuffer& products, const EnergyBalance& balance,
                          const std::array<Difference, 3>& divergences) {
  const Index start = run.start;
  double* inflow = balance.heat.at(start);
  unroll<Dim>([&](auto axis) {
    constexpr int kD = decltype(axis)::value;
    const auto lower = poynting_row<Dim, kD>(products, start);
    const auto upper = poynting_row<Dim, kD>(products, moved(start, kD, 1));
    const DifferenceRow<Uniform> divergence(divergences[kD], start);
    for (const int i : run) {
      const Lanes gain = -0.125 * divergence(lower(i), upper(i), i);
      store(inflow + i, kD == 0 ? gain : load(inflow + i) + gain);
    }
  });
  const Cells& gas = balance.gas;
  const CentredFieldRow field(gas.grid, gas.model.staggered, balance.field, start);
  const CentredFieldRow other(gas.grid, gas.model.staggered, balance.other, start);
  const double* base = balance.base ? balance.base.at(start) : nullptr;
  double* out = balance.out.at(start);
  const auto split = [&](const auto& magnetic_gain) {
    for (const int i : run) {
      const Lanes magnetic = magnetic_gain(field(i), other(i), i);
      const Lanes gain = load(inflow + i);
      store(out + i, base != nullptr ? load(base + i) + gain : gain);
      store(inflow + i, gain - magnetic);
    }
  };
  if (!gas.state.rho) {
    return split([](const LaneVector& a, const LaneVector& b, int /*i*/) {
      return 0.5 *
             dot({b[0] + a[0], b[1] + a[1], b[2] + a[2]}, {b[0] - a[0], b[1] - a[1], b[2] - a[2]});
    });
  }
  // An Euler stage borrows |dt dB/dt|^2 / 2 from the gas, which the next stage gives back. What
  // exceeds half of the internal energy has to come from the heat instead.
  const CellRow cells = row_of(gas, start);
  const double half_step = balance.euler_step / 2;
  const double spare_rate = gas.model.heat_capacity() / (2 * balance.euler_step);
  split([&](const LaneVector& a, const LaneVector& b, int i) {
    return dot(a, b) + max(half_step * dot(b, b) - spare_rate * cells(i).p, Lanes(0.0));
  });
}

/// The fine faces of a border hold a little more or less magnetic energy than the coarse cell knows
/// of. With their flux, the gas makes up for that, which very cold gas cannot.
MHD_INLINE double share_taken(const Cells& cold, const Index& cell) {
  if (!cold.state.rho) return 1;
  const CellLanes gas = row_of(cold, cell)(0);
  const double thermal = cold.model.heat_capacity() * unpack(gas.p)[0];
  const double onset = kVeryCold * unpack(gas.magnetic)[0];
  return thermal < onset ? std::max(2 * thermal / onset - 1, 0.0) : 1;
}

MHD_KERNEL void take_finer_flux(const Index& face, const FluxCorrections& finer, const Cells& cold,
                                View energy, View heat, CellCount& spared) {
  const Index cell = finer.cell(face);
  const double loss = finer.loss(face, 0);
  const double share = share_taken(cold, cell);
  energy[cell] -= share * loss;
  heat[cell] -= share * loss;
  if (share != 1 && loss != 0) ++spared.cells;
}

MHD_KERNEL void add_kept_flux(const Index& face, const FluxCorrections& finer, const Cells& cold,
                              View kept) {
  const Index cell = finer.cell(face);
  const double share = share_taken(cold, cell);
  if (share != 1) kept[cell] += (1 - share) * finer.loss(face, 0);
}

}  // namespace

HeatingSweep::HeatingSweep(const Block& block)
    : block_(block), levels_(block, 1, [&](int d, int /*slot*/) {
        return conserving(block.metric.divergence(d), block.metric.volume());
      }) {
  const Box nodes = block.grid.interior(kAllAxes);
  Workspace::Supply supply = block.workspace.for_kernel("heating");
  products_ = {supply, nodes, 6, padded(nodes.size(0)) + kRowAlignment, block.grid.lag(1)};
}

Heated HeatingSweep::after_step(const Field& energy, const VectorField& integral,
                                const FieldLevel& before, const FieldLevel& after) {
  return solve({integral,
                before.faces,
                after.faces,
                before.native,
                after.native,
                energy,
                {block_.grid, block_.model, {}}});
}

Heated HeatingSweep::rate(const State& state, const VectorField& faces, const VectorField& emf,
                          const VectorField& field_rate, double dt) {
  return solve(
      {emf, faces, faces, state.B, field_rate, {}, {block_.grid, block_.model, state}, dt});
}

double HeatingSweep::correct(const Heated& heated, const State& cold) const {
  CellCount spared;
  const Cells gas{block_.grid, block_.model, cold};
  levels_.correct_cells<take_finer_flux>(gas, heated.energy, heated.heat, std::ref(spared));
  return spared.cells;
}

Field HeatingSweep::kept_by(const State& cold) const {
  Field kept = block_.grid.field();
  fill(kept, block_.grid.interior(), 0);
  levels_.correct_cells<add_kept_flux>(Cells{block_.grid, block_.model, cold}, kept);
  return kept;
}

Heated HeatingSweep::solve(EnergyBalance balance) {
  const Grid& grid = block_.grid;
  Heated heated{grid.field(), grid.field()};
  balance.out = heated.energy;
  balance.heat = heated.heat;
  const std::array divergence{block_.metric.divergence(0), block_.metric.divergence(1),
                              block_.metric.divergence(2)};
  std::vector<RowTask> tasks;
  dispatch_dimensions(grid.dimensions(), [&](auto dim) {
    constexpr int kDim = decltype(dim)::value;
    tasks.push_back(task<edge_products<kDim>>(grid.interior(kAllAxes), {}, products_, balance));
    dispatch_flag(grid.uniform(), [&](auto uniform) {
      tasks.push_back(task<cell_heat<decltype(uniform)::value, kDim>>(
          grid.interior(), grid.lag(1), products_, balance, divergence));
    });
    levels_.for_borders(grid.interior(), [&](const Box& faces, const BorderValues& own) {
      dispatch<0, 1, 2>(own.axis, [&](auto axis) {
        tasks.push_back(
            task<record_poynting<kDim, decltype(axis)::value>>(faces, grid.lag(1), products_, own));
      });
    });
  });
  run_wavefront(tasks);
  return heated;
}

}  // namespace mhd
