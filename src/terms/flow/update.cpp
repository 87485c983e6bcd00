#include "terms/flow/update.hpp"

#include "base/dispatch.hpp"
#include "base/fused.hpp"
#include "grid/stencils.hpp"

namespace mhd {
namespace {

Index update_lag(const Tile& tile, AxisSet location) {
  return tile.lag(location == kCentre ? 1 : tile.halo + 1);
}

}  // namespace

Update::Update(SweepSetup& setup, const Tile& tile)
    : forces_(setup), sources_(tile.buffer(setup, Forces::count)) {
  const Metric& metric = setup.block.metric;
  std::vector<Balance> balances;
  const auto add = [&](int source, const auto& along) {
    Balance& balance = balances.emplace_back();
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
  for (int a = 0; a < 3 && !tile.model.staggered; ++a) {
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
  if (tile.model.ideal) energy_ = balances.size();
  if (tile.model.ideal) add(Forces::energy, plain(flux_slot::energy));
  if (!tile.model.staggered) add(Forces::psi, plain(flux_slot::psi));
  for (int slot = tile.first_tracer_flux; slot < tile.fluxes[0].variables(); ++slot)
    add(-1, plain(slot));
  balances_ = setup.lists.keep(std::move(balances));
}

LevelRegister Update::level_register(const Block& block) const {
  return {
      block, static_cast<int>(balances_.size()), [&](int d, int slot) {
        const Difference& difference = balances_[slot].difference[d];
        const bool momentum = slot >= 1 && slot <= 3;
        return FluxMeasure{difference, (momentum ? difference : block.metric.divergence(d)).weight};
      }};
}

void Update::begin(const Tile& tile, const StageStates& states) {
  size_t used = 0;
  for (const VariableRow& row : tile.model.variables->all()) {
    if (row.kind == Kind::own || row.kind == Kind::auxiliary || !states.from[row]) continue;
    (row.location == kCentre ? balances_[used++] : field_[row.number]) = {
        states.base[row], states.origin[row], states.out[row]};
  }
  in_use_ = balances_.first(used);
}

std::vector<Stream> Update::streams(const Tile& tile, const StageStates& states) {
  std::vector<Stream> all;
  all.reserve(2 * tile.model.variables->conserved().size());
  for (const State* state : {&states.base, &states.out}) {
    if (same_values(state->rho, states.from.rho)) continue;
    for (const VariableRow& row : tile.model.variables->conserved())
      all.push_back({(*state)[row], update_lag(tile, row.location)});
  }
  return all;
}

void Update::add_end_fluxes(const Index& cell, const Tile& tile, int side, View fluxes) const {
  const double step = tile.stage.weight * tile.stage.dt;
  const double inward = (1 - 2 * side) / tile.grid.widths(0)[cell[0]];
  const double* flux = fluxes.at(placed(cell, 0, 0));
  if (const View& kept = tile.stage.mass_flux[0])
    kept[moved(cell, 0, side)] += flux[flux_slot::mass];
  const auto sources = forces_.from_end_flux(tile.grid, side, cell, flux[flux_slot::mass]);
  for (const Balance& balance : in_use_) {
    balance.out[cell] += step * (inward * flux[balance.flux_slots[0]] +
                                 (balance.source >= 0 ? sources[balance.source] : 0));
  }
}

/// The energy's flux takes in that of the potential energy, which differs between the fine faces,
/// and the momentum's that of a rotating frame.
void Update::record_fluxes(const Index& face, const Tile& tile, BorderValues border) const {
  const int d = border.axis;
  const double* row = tile.fluxes[d].at(face);
  double* out = border.at(face);
  for (size_t slot = 0; slot < in_use_.size(); ++slot)
    out[slot] = row[in_use_[slot].flux_slots[d] * kPitch];
  if (const Separable* frame = forces_.frame_momentum(d))
    out[1 + tile.grid.azimuth()] += out[0] * (*frame)[face];
  if (energy_ > 0 && forces_.potential(d)) out[energy_] += out[0] * forces_.potential(d)[face];
}

void Update::take_finer_fluxes(const Index& face, const Tile& tile,
                               const FluxCorrections& finer) const {
  const double step = tile.stage.weight * tile.stage.dt;
  const int d = finer.changes.axis;
  const Index cell = finer.cell(face);
  const double mass = finer.loss(face, 0);
  if (const View& kept = tile.stage.mass_flux[d]) {
    const Difference& divergence = balances_[0].difference[d];
    kept[face] += (2 * finer.side - 1) * mass / (divergence.weight[face] * divergence.scale[cell]);
  }
  const auto sources = forces_.from_finer_flux(tile.grid, d, finer.side, cell, mass);
  for (int slot = 0; const Balance& balance : in_use_)
    balance.out[cell] +=
        step * ((balance.source >= 0 ? sources[balance.source] : 0) - finer.loss(face, slot++));
}

void Update::add_tasks(const Tile& tile, const Curl& curl, std::vector<RowTask>& tasks) {
  const GridView& grid = tile.grid;
  sources_.move_to(tile.cells.lo);
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      constexpr bool kUniform = decltype(uniform)::value;
      constexpr int kDim = decltype(dim)::value;
      tasks.push_back(
          task<&Update::cells<kUniform, kDim>>(tile.cells, update_lag(tile, kCentre), *this, tile));
      if (!tile.model.staggered) return;
      unroll<3>([&](auto a) {
        const bool last = tile.cells.hi[a] == grid.cells(a);
        tasks.push_back(task<&Update::faces<kUniform, kDim, decltype(a)::value>>(
            grid.points(tile.cells, last ? face(a) : kCentre), update_lag(tile, face(a)), *this,
            tile, curl));
      });
    });
  });
}

template <class Loss>
MHD_INLINE void Update::advance(const Run& run, const FlowStage& stage, const Advanced& values,
                                const Loss& loss) {
  const double weight = stage.weight;
  const double dt = stage.dt;
  const double* base = values.base.at(run.start);
  const double* origin = values.origin.at(run.start);
  double* out = values.out.at(run.start);
  for (const int i : run) {
    const Lanes start = load(base + i);
    store(out + i,
          plus_product(start, weight, minus_product(load(origin + i) - start, dt, loss(i))));
  }
}

template <bool Uniform, int Dim>
[[gnu::flatten]] void Update::cells(const Run& run, const Tile& tile) const {
  const Index& start = run.start;
  double* sources = has_sources_ ? sources_.at(start) : nullptr;
  if (has_sources_) forces_.compute(tile, run, sources);
  std::array<std::array<const double*, 2>, Dim> fluxes{};
  unroll<Dim>([&](auto d) {
    fluxes[d] = {tile.fluxes[d].at(start), tile.fluxes[d].at(moved(start, d, 1))};
  });
  for (int d = 0; d < Dim && tile.stage.mass_flux[d]; ++d) {
    const View& kept = tile.stage.mass_flux[d];
    copy_points(fluxes[d][0], run.count, kept.at(start));
    for_each(run.in_plane(d, tile.grid.cells(d) - 1), [&](const Index& last) {
      kept[moved(last, d, 1)] = fluxes[d][1][last[0] - start[0]];
    });
  }
  for (const Balance& balance : in_use_) {
    std::array<DerivativeRow<Uniform>, Dim> outflow;
    unroll<Dim>([&](auto d) {
      const std::ptrdiff_t slot = balance.flux_slots[d] * kPitch;
      outflow[d] = {{balance.difference[d], start}, fluxes[d][0] + slot, fluxes[d][1] + slot};
    });
    const double* source = balance.source >= 0 ? sources + balance.source * kPitch : nullptr;
    advance(run, tile.stage, balance, [&](int i) {
      Lanes loss = outflow[0](i);
      unroll<Dim - 1>([&](auto d) { loss += outflow[d + 1](i); });
      return source != nullptr ? loss - load(source + i) : loss;
    });
  }
}

template <bool Uniform, int Dim, int A>
[[gnu::flatten]] void Update::faces(const Run& run, const Tile& tile, const Curl& curl) const {
  advance(run, tile.stage, field_[A],
          CurlRow<Uniform, Dim, A>(curl, run.start,
                                   [&](int a, const Index& at) { return tile.edges[a].at(at); }));
}

}  // namespace mhd
