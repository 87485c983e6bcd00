#include "terms/flow/update.hpp"

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "physics/fused.hpp"

namespace mhd {
namespace {

/// Applies a stage to a row, given minus the rate of change.
template <class Loss>
MHD_INLINE void advance_row(const FlowStage& stage, const double* base, const double* origin,
                            double* out, int count, const Loss& loss) {
  const double weight = stage.weight;
  const double dt = stage.dt;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes start = load(base + i);
    store(out + i,
          plus_product(start, weight, minus_product(load(origin + i) - start, dt, loss(i))));
  }
}

}  // namespace

Update::Update(const Tile& tile, const PhysicsSettings& physics)
    : tile_(tile), forces_(tile, physics), sources_(tile.supply.take(Forces::count * kPitch)) {
  const Metric& metric = tile.block.metric;
  const auto add = [&](int source, const auto& along) {
    Balance& balance = balances_.emplace_back();
    for (int d = 0; d < 3; ++d) std::tie(balance.flux_slots[d], balance.difference[d]) = along(d);
    if (source >= 0 && forces_.acts_on(source)) balance.source = source;
    has_sources_ |= balance.source >= 0;
  };
  const auto plain = [&](int slot) {
    return [&metric, slot](int d) { return std::pair(slot, metric.divergence(d)); };
  };
  add(-1, plain(flux_slot::mass));
  for (int a = 0; a < 3; ++a) {
    add(Forces::momentum + a, [&](int d) {
      return std::pair(flux_slot::momentum_along(a, d), metric.momentum_divergence(d, a));
    });
  }
  for (int a = 0; a < 3 && !tile.block.model.staggered; ++a) {
    // The curl of the faces' electric field, and the gradient of psi.
    add(-1, [&](int d) {
      if (d == a) {
        return std::pair<int, Difference>(
            flux_slot::bn,
            metric.difference(d, 0, metric.measure(0, kCentre), metric.measure(face(d), kCentre)));
      }
      return std::pair(flux_slot::induction + (a == next(d) ? 0 : 1),
                       metric.difference(d, 0, metric.measure(face(3 - a - d), face(d)),
                                         metric.measure(edge(a), kCentre)));
    });
  }
  if (tile.block.model.ideal) energy_ = balances_.size();
  if (tile.block.model.ideal) add(Forces::energy, plain(flux_slot::energy));
  if (!tile.block.model.staggered) add(Forces::psi, plain(flux_slot::psi));
  for (int n = 0; n < tile.block.model.tracers; ++n) add(-1, plain(tile.first_tracer_flux + n));
  add(-1, plain(tile.entropy_flux));

  levels_.emplace(tile.block, static_cast<int>(balances_.size()), [&](int d, int slot) {
    const Difference& difference = balances_[slot].difference[d];
    const bool momentum = slot >= 1 && slot <= 3;
    return FluxMeasure{difference, (momentum ? difference : metric.divergence(d)).weight};
  });
}

void Update::begin() {
  const FlowStage& stage = *tile_.stage;
  forces_.set_time(stage.time);
  auto balance = balances_.begin();
  for (const VariableRow& row : tile_.block.model.variables->conserved()) {
    if (row.location != kCentre || row.kind == Kind::own) continue;
    std::tie(balance->base, balance->origin, balance->out) =
        std::tie(stage.base[row], stage.origin[row], stage.out[row]);
    ++balance;
  }
  Balance& entropy = balances_.back();
  std::tie(entropy.base, entropy.origin, entropy.out) =
      std::tie(stage.entropy.base, stage.entropy.origin, stage.entropy.out);
  in_use_ = std::span(balances_).first(balances_.size() - (entropy.out ? 0 : 1));
}

void Update::end() {
  for (Balance& balance : balances_) balance.base = balance.origin = balance.out = {};
}

std::vector<Stream> Update::streams() const {
  const FlowStage& stage = *tile_.stage;
  std::vector<Stream> all;
  for (const State* state : {&stage.base, &stage.out}) {
    if (same_values(state->rho, stage.from.rho)) continue;
    for (const VariableRow& row : tile_.block.model.variables->conserved())
      all.push_back({(*state)[row], lag(row.location)});
  }
  return all;
}

void Update::add_end_fluxes(int side, const Field& fluxes) const {
  const Grid& grid = tile_.block.grid;
  const int cell = side * (grid.cells(0) - 1);
  const double step = tile_.stage->weight * tile_.stage->dt;
  const double inward = (1 - 2 * side) / grid.widths(0)[cell];
  for_each(grid.interior().layer(0, cell), [&](const Index& at) {
    const double* flux = fluxes.at(placed(at, 0, 0));
    if (const Field& kept = tile_.stage->mass_flux[0])
      kept[moved(at, 0, side)] += flux[flux_slot::mass];
    const auto sources = forces_.from_end_flux(side, at, flux[flux_slot::mass]);
    for (const Balance& balance : in_use_) {
      balance.out[at] += step * (inward * flux[balance.flux_slots[0]] +
                                 (balance.source >= 0 ? sources[balance.source] : 0));
    }
  });
}

/// The energy's flux takes in that of the potential energy, which differs between the fine faces,
/// and the momentum's that of a rotating frame.
void Update::record_fluxes(int d, const Index& start, int count, double* out) const {
  const double* row = tile_.fluxes[d].at(start);
  const size_t slots = balances_.size();
  for (size_t slot = 0; slot < in_use_.size(); ++slot) {
    const double* flux = row + in_use_[slot].flux_slots[d] * kPitch;
    for (int i = 0; i < count; ++i) out[i * slots + slot] = flux[i];
  }
  if (const Separable* frame = forces_.frame_momentum(d)) {
    for (int i = 0; i < count; ++i)
      out[i * slots + 1 + tile_.block.grid.azimuth()] +=
          out[i * slots] * (*frame)[moved(start, 0, i)];
  }
  const Field* potential = forces_.potential(d);
  for (int i = 0; energy_ > 0 && potential != nullptr && i < count; ++i)
    out[i * slots + energy_] += out[i * slots] * potential->at(start)[i];
}

void Update::take_finer_fluxes() const {
  const double step = tile_.stage->weight * tile_.stage->dt;
  levels_->for_corrections([this, step](const Index& cell, int d, int side, const double* loss) {
    // All fields of a block have the same shape.
    const std::ptrdiff_t place = in_use_[0].out.at(cell) - in_use_[0].out.at({});
    if (const Field& kept = tile_.stage->mass_flux[d]) {
      const Difference& divergence = tile_.block.metric.divergence(d);
      const Index shared = moved(cell, d, side);
      kept[shared] +=
          (2 * side - 1) * loss[0] / (divergence.weight[shared] * divergence.scale[cell]);
    }
    const auto sources = forces_.from_finer_flux(d, side, cell, loss[0]);
    for (const Balance& balance : in_use_)
      balance.out.at({})[place] +=
          step * ((balance.source >= 0 ? sources[balance.source] : 0) - *loss++);
  });
}

void Update::add_tasks(std::vector<RowTask>& tasks) {
  const Grid& grid = tile_.block.grid;
  levels_->add_tasks(
      tile_.cells, [&](int /*axis*/) { return tile_.lag(1); },
      std::bind_front(&Update::record_fluxes, this), tasks);
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      constexpr bool kUniform = decltype(uniform)::value;
      constexpr int kDim = decltype(dim)::value;
      tasks.push_back(
          {tile_.cells, lag(kCentre), std::bind_front(&Update::cells<kUniform, kDim>, this)});
      if (!tile_.block.model.staggered) return;
      unroll<3>([&](auto a) {
        const bool last = tile_.cells.hi[a] == grid.cells(a);
        tasks.push_back(
            {grid.points(tile_.cells, last ? face(a) : kCentre), lag(face(a)),
             std::bind_front(&Update::faces<kUniform, kDim, decltype(a)::value>, this)});
      });
    });
  });
}

template <bool Uniform, int Dim>
[[gnu::flatten]] void Update::cells(const Index& start, int count) const {
  if (has_sources_) forces_.compute(start, count, sources_);
  std::array<std::array<const double*, 2>, Dim> fluxes{};
  unroll<Dim>([&](auto d) {
    fluxes[d] = {tile_.fluxes[d].at(start), tile_.fluxes[d].at(moved(start, d, 1))};
  });
  for (int d = 0; d < Dim && tile_.stage->mass_flux[d]; ++d) {
    const Field& kept = tile_.stage->mass_flux[d];
    std::copy_n(fluxes[d][0], count + (d == 0 ? 1 : 0), kept.at(start));
    if (d > 0 && start[d] + 1 == tile_.block.grid.cells(d))
      std::copy_n(fluxes[d][1], count, kept.at(moved(start, d, 1)));
  }
  for (const Balance& balance : in_use_) {
    std::array<DerivativeRow<Uniform>, Dim> outflow;
    unroll<Dim>([&](auto d) {
      const std::ptrdiff_t slot = balance.flux_slots[d] * kPitch;
      outflow[d] = {{balance.difference[d], start}, fluxes[d][0] + slot, fluxes[d][1] + slot};
    });
    const double* source = balance.source >= 0 ? sources_ + balance.source * kPitch : nullptr;
    advance_row(*tile_.stage, balance.base.at(start), balance.origin.at(start),
                balance.out.at(start), count, [&](int i) {
                  Lanes loss = outflow[0](i);
                  unroll<Dim - 1>([&](auto d) { loss += outflow[d + 1](i); });
                  return source != nullptr ? loss - load(source + i) : loss;
                });
  }
}

template <bool Uniform, int Dim, int A>
[[gnu::flatten]] void Update::faces(const Index& start, int count) const {
  const FlowStage& stage = *tile_.stage;
  const CurlRow<Uniform, Dim, A> curl(
      tile_.block.metric.curl(), start,
      [&](int a, const Index& at) { return tile_.edges[a].at(at); });
  advance_row(stage, stage.base.B[A].at(start), stage.origin.B[A].at(start),
              stage.out.B[A].at(start), count, curl);
}

}  // namespace mhd
