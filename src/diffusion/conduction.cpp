#include "diffusion/conduction.hpp"

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "physics/reconstruction.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// K_aa is in slot `diagonal` + a of a cell, and K_bc in slot `cross` + a.
enum Slot : int { temperature, diagonal, cross = diagonal + 3, slots = cross + 3 };

/// The monotonised central mean of two slopes.
MHD_INLINE Lanes limited(const Lanes& below, const Lanes& above) {
  using Method = Linear<Limiter::mc>;
  const auto weight = [](int n) { return Lanes(Method::kUniform[n]); };
  return 2.0 * Method::faces<true, Range::any>(std::array{-below, Lanes(0.0), above}, weight).upper;
}

bool sets_temperature(const Solution& layer) { return layer.p || layer.rho; }

/// Gives `state` the pressure of `imposed`, whose energy it shares. The rest of what is imposed
/// would otherwise enter the recursion as heat.
void take_pressure(const Mesh& mesh, const State& imposed, const State& state) {
  const Box cells = mesh.grid.grown(mesh.grid.interior(), 1);
  for_rows(cells, [&](const Index& start) {
    const CellRow wanted(mesh.grid, mesh.model, imposed, start);
    const CellRow own(mesh.grid, mesh.model, state, start);
    double* energy = state.energy.at(start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      store_where(first_lanes(cells.size(0) - i), energy + i,
                  load(energy + i) + mesh.model.heat_capacity() * (wanted(i).p - own(i).p));
    }
  });
}

}  // namespace

Conduction::Conduction(Conditions& conditions, const ConductionSettings& settings)
    : conditions_(conditions),
      mesh_(conditions.mesh()),
      coefficients_(conditions),
      isotropic_(coefficients_.add(settings.isotropic)),
      parallel_(settings.parallel ? coefficients_.add(*settings.parallel) : Field()),
      sweep_(conditions, parallel_ ? slots : diagonal + 1, 1, sets_temperature),
      row_(sweep_.pitch()) {}

double Conduction::restart(double time) {
  latest_ = start();
  older_ = first_rate_ = {};
  largest_ = 0;
  coefficients_.refresh(kState, time, latest_);
  measure();
  return largest_bound();
}

/// No direction conducts better than the field's.
void Conduction::measure() {
  const auto most = [&](const Index& start, int count, double* out) {
    for (int i = 0; i < count; i += kLanes) {
      const Lanes kappa = load(isotropic_.at(start) + i);
      store(out + i, parallel_ ? kappa + load(parallel_.at(start) + i) : kappa);
    }
  };
  largest_ = std::max(largest_, sweep_.largest_rate(most, latest_.rho, 0));
}

double Conduction::largest_bound() {
  return mesh_.communicator().max(largest_) / mesh_.model.heat_capacity();
}

void Conduction::stage(const StageWeights& weights, double time, double next_time) {
  const bool first = !first_rate_;
  if (first) first_rate_ = mesh_.grid.field();
  if (!first && coefficients_.uses(set_of(Symbol::p) | kTime)) {
    coefficients_.refresh(set_of(Symbol::p), time, latest_);
    measure();
  }
  const Field out = older_ ? older_ : mesh_.grid.field();
  sweep([&, w = weights](const Index& at, int count, const double* rates) {
    if (first) std::copy_n(rates, count, first_rate_.at(at));
    const double* base = start().energy.at(at);
    const double* last = latest_.energy.at(at);
    const double* before_last = older_ ? older_.at(at) : base;
    const double* first_rates = first_rate_.at(at);
    double* to = out.at(at);
    for (int i = 0; i < count; i += kLanes) {
      const Lanes zero = load(base + i);
      store(to + i, zero + w.combine(load(last + i) - zero, load(before_last + i) - zero,
                                     load(rates + i), load(first_rates + i)));
    }
  });
  match_ends([&](const Index& at, double rate) {
    if (first) first_rate_[at] += rate;
    out[at] += weights.rate * rate;
  });
  older_ = first ? Field() : latest_.energy;
  latest_.energy = out;
  if (conditions_.holds()) {
    take_pressure(mesh_, conditions_.apply_apart(latest_, start(), next_time), latest_);
  } else {
    conditions_.apply(latest_, next_time, 1);
  }
}

State Conduction::finish() {
  State state = latest_;
  release();
  return state;
}

State Conduction::rates(double /*dt*/) {
  State rates;
  rates.energy = mesh_.grid.field();
  sweep([&](const Index& at, int count, const double* values) {
    std::copy_n(values, count, rates.energy.at(at));
  });
  match_ends([&](const Index& at, double rate) { rates.energy[at] += rate; });
  release();
  return rates;
}

void Conduction::release() {
  take({});
  latest_ = {};
  older_ = first_rate_ = {};
}

void Conduction::match_ends(const std::function<void(const Index&, double)>& add) {
  sweep_.match_ends({}, [&](const Index& at, int /*slot*/, double change) { add(at, change / 2); });
}

void Conduction::sweep(const std::function<void(const Index&, int, const double*)>& take) {
  dispatch_flag(mesh_.grid.uniform(), [&](auto uniform) {
    constexpr bool kUniform = decltype(uniform)::value;
    sweep_.run(std::bind_front(&Conduction::cells, this),
               std::bind_front(&Conduction::faces<kUniform>, this),
               [&](const Index& start, int count) {
                 inflow<kUniform>(start, count);
                 take(start, count, row_.data());
               });
  });
}

[[gnu::flatten]] void Conduction::cells(const Index& start, int count) const {
  const CellRow gas(mesh_.grid, mesh_.model, latest_, start);
  const double* isotropic = isotropic_.at(start);
  const double* parallel = parallel_ ? parallel_.at(start) : nullptr;
  const std::ptrdiff_t pitch = sweep_.pitch();
  double* out = sweep_.cells().at(start);
  for (int i = 0; i < count; i += kLanes) {
    const CellLanes cell = gas(i);
    const Lanes kappa = load(isotropic + i);
    store(out + temperature * pitch + i, cell.p * cell.inverse_rho);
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
[[gnu::flatten]] void Conduction::faces(int d, const Index& start, int count) const {
  const RowRing& cells = sweep_.cells();
  const Index before = moved(start, d, -1);
  const auto slope = [&](int along, const Index& at) {
    return DerivativeRow<Uniform>(mesh_.metric.gradient(along), at, cells.rows_of(temperature));
  };
  const auto both = [&](int slot) {
    return [below = cells.at(before, slot), above = cells.at(start, slot)](int i) {
      return load(below + i) + load(above + i);
    };
  };
  double* out = sweep_.fluxes(d).at(start);
  const auto normal = slope(d, start);
  const auto kappa = both(parallel_ ? diagonal + d : diagonal);
  for (int i = 0; i < count; i += kLanes) store(out + i, kappa(i) * normal(i));
  for (int t = 0; parallel_ && t < mesh_.grid.dimensions(); ++t) {
    if (t == d) continue;
    const std::array slopes{slope(t, before), slope(t, moved(before, t, 1)), slope(t, start),
                            slope(t, moved(start, t, 1))};
    const auto skew = both(cross + 3 - d - t);
    for (int i = 0; i < count; i += kLanes) {
      const Lanes sideways =
          limited(limited(slopes[0](i), slopes[1](i)), limited(slopes[2](i), slopes[3](i)));
      store(out + i, load(out + i) + skew(i) * sideways);
    }
  }
  sweep_.close_walls(d, 0, start, count);
}

template <bool Uniform>
[[gnu::flatten]] void Conduction::inflow(const Index& start, int count) {
  double* sum = row_.data();
  for (int d = 0; d < mesh_.grid.dimensions(); ++d) {
    const DerivativeRow<Uniform> divergence(mesh_.metric.divergence(d), start,
                                            sweep_.fluxes(d).rows_of(0));
    for (int i = 0; i < count; i += kLanes)
      store(sum + i, d == 0 ? 0.5 * divergence(i) : load(sum + i) + 0.5 * divergence(i));
  }
}

}  // namespace mhd
