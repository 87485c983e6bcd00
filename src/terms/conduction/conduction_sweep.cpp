#include "terms/conduction/conduction_sweep.hpp"

#include "base/dispatch.hpp"
#include "grid/operators.hpp"
#include "physics/reconstruction.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// K_aa is in slot `diagonal` + a of a cell, and K_bc in slot `cross` + a.
enum Slot : int { temperature, diagonal, cross = diagonal + 3, slots = cross + 3 };

/// The monotonised central mean of two slopes.
MHD_INLINE Lanes limited(const Lanes& below, const Lanes& above) {
  using Method = Linear<Limiter::mc>;
  const auto weight = [](int n) {
    constexpr auto kWeights = Method::kUniform;
    return Lanes(kWeights[n]);
  };
  return 2.0 * Method::faces<true, Range::any>(std::array{-below, Lanes(0.0), above}, weight).upper;
}

MHD_INLINE Lanes temperature_in(const CellLanes& cell) { return cell.p * cell.inverse_rho; }

/// What the kernels work on.
struct Conductor {
  Cells gas;
  View isotropic, parallel;
  /// If it has values, it takes the place of the gas's temperature.
  View filtered;
  std::array<Difference, 3> gradient, divergence;
  HeatStage stage;
};

MHD_KERNEL void in_cells(const Run& run, const FluxRows& rows, const Conductor& given) {
  const Index start = run.start;
  const CellRow gas = row_of(given.gas, start);
  const double* isotropic = given.isotropic.at(start);
  const double* parallel = given.parallel ? given.parallel.at(start) : nullptr;
  const double* filtered = given.filtered ? given.filtered.at(start) : nullptr;
  const std::ptrdiff_t pitch = rows.pitch;
  double* out = rows.cells.at(start);
  for (const int i : run) {
    const CellLanes cell = gas(i);
    const Lanes kappa = load(isotropic + i);
    store(out + temperature * pitch + i,
          filtered != nullptr ? load(filtered + i) : temperature_in(cell));
    if (parallel == nullptr) {
      store(out + diagonal * pitch + i, kappa);
      continue;
    }
    const Lanes inverse = ratio_or_zero(Lanes(0.5), cell.magnetic);
    unroll<3>([&](auto a) {
      const auto part = [&](int b, int c) {
        return load(parallel + i) * (cell.B[b] * cell.B[c] * inverse);
      };
      store(out + (diagonal + a) * pitch + i, kappa + part(a, a));
      store(out + (cross + a) * pitch + i, part(next(a), after_next(a)));
    });
  }
}

/// Twice the heat flux, with the sign of the gradient.
template <bool Uniform>
MHD_KERNEL void on_faces(const Run& run, const FluxRows& rows, int d, const Conductor& given) {
  const Index start = run.start;
  const RowBuffer& cells = rows.cells;
  const Index before = moved(start, d, -1);
  const auto slope = [&](int along, const Index& at) {
    return DerivativeRow<Uniform>(given.gradient[along], at, cells.rows_of(temperature));
  };
  const auto both = [&](int slot) {
    return [below = cells.at(before, slot), above = cells.at(start, slot)](int i) {
      return load(below + i) + load(above + i);
    };
  };
  double* out = rows.fluxes[d].at(start);
  const auto normal = slope(d, start);
  const auto kappa = both(given.parallel ? diagonal + d : diagonal);
  for (const int i : run) store(out + i, kappa(i) * normal(i));
  for (int t = 0; given.parallel && t < rows.grid.dimensions(); ++t) {
    if (t == d) continue;
    const std::array slopes{slope(t, before), slope(t, moved(before, t, 1)), slope(t, start),
                            slope(t, moved(start, t, 1))};
    const auto skew = both(cross + 3 - d - t);
    for (const int i : run) {
      const Lanes sideways =
          limited(limited(slopes[0](i), slopes[1](i)), limited(slopes[2](i), slopes[3](i)));
      store(out + i, load(out + i) + skew(i) * sideways);
    }
  }
  rows.close_walls(run, d, 0);
}

MHD_INLINE void take_stage(const Run& run, const HeatStage& stage, const double* rates) {
  const Index at = run.start;
  const StageWeights w = stage.weights;
  const bool first = stage.first;
  const std::array rows{stage.base.at(at), stage.last.at(at), stage.before_last.at(at),
                        stage.first_rate.at(at)};
  const auto share = row_of(OrElse{stage.mobility, 1}, at);
  const auto forcing = row_of(OrElse{stage.push, 0}, at);
  double* to = stage.out.at(at);
  for (const int i : run) {
    const Lanes rate = share(i) * load(rates + i) + forcing(i);
    if (first) store(rows[3] + i, rate);
    const Lanes zero = load(rows[0] + i);
    store(to + i, zero + w.combine(load(rows[1] + i) - zero, load(rows[2] + i) - zero, rate,
                                   load(rows[3] + i)));
  }
}

MHD_KERNEL void stage_from_rates(const Run& run, const HeatStage& stage, View rates) {
  take_stage(run, stage, rates.at(run.start));
}

/// The faces are done with the cell's temperature, whose place so serves for the rate.
template <bool Uniform>
MHD_KERNEL void update(const Run& run, const FluxRows& rows, const Conductor& given) {
  const HeatStage& stage = given.stage;
  double* sum = stage.base ? rows.cells.at(run.start, temperature) : stage.out.at(run.start);
  for (int d = 0; d < rows.grid.dimensions(); ++d) {
    const DerivativeRow<Uniform> divergence(given.divergence[d], run.start,
                                            rows.fluxes[d].rows_of(0));
    for (const int i : run)
      store(sum + i, d == 0 ? 0.5 * divergence(i) : load(sum + i) + 0.5 * divergence(i));
  }
  if (stage.base) take_stage(run, stage, sum);
}

bool insulates(const SideSettings& end) {
  return mirrors(end.base) && std::ranges::none_of(end.layers, [](const Solution& layer) {
           return layer.p || layer.rho;
         });
}

}  // namespace

ConductionSweep::ConductionSweep(const Block& block, View isotropic, View parallel)
    : block_(block),
      isotropic_(isotropic),
      parallel_(parallel),
      sweep_(block, parallel_ ? slots : diagonal + 1, 1, insulates) {
  sweep_.measure_fluxes([&](int d, int /*slot*/) {
    return conserving(block.metric.divergence(d), block.metric.volume());
  });
}

Field ConductionSweep::temperature_of(const State& state) const {
  Field values = block_.grid.field();
  evaluate<temperature_in>(block_.grid.grown(block_.grid.interior(), 1), values,
                           Cells{block_.grid, block_.model, state});
  return values;
}

/// No direction conducts better than the field's.
double ConductionSweep::bound(const State& state, const Field& inertia, bool start) {
  if (start && sweep_.has_narrow_cells()) sweep_.choose_filter({inertia, temperature_of(state)});
  return parallel_ ? sweep_.largest_rate<op::sum>(inertia, 0, isotropic_, parallel_)
                   : sweep_.largest_rate<op::itself>(inertia, 0, isotropic_);
}

void ConductionSweep::run(const State& state, const HeatStage& stage) {
  Field filtered;
  if (sweep_.filters()) sweep_.filter(filtered = temperature_of(state), 1);
  const Metric& metric = block_.metric;
  const Conductor given{{block_.grid, block_.model, state},
                        isotropic_,
                        parallel_,
                        filtered,
                        {metric.gradient(0), metric.gradient(1), metric.gradient(2)},
                        {metric.divergence(0), metric.divergence(1), metric.divergence(2)},
                        stage};
  dispatch_flag(block_.grid.uniform(), [&](auto uniform) {
    constexpr bool kUniform = decltype(uniform)::value;
    sweep_.run<in_cells, on_faces<kUniform>, update<kUniform>>(given);
  });
}

void ConductionSweep::run(const Field& rates, const HeatStage& stage) const {
  launch<stage_from_rates>(block_.grid.interior(), stage, rates);
}

}  // namespace mhd
