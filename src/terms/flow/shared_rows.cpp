#include "terms/flow/shared_rows.hpp"

namespace mhd {

SharedRows::SharedRows(const Tile& tile)
    : tile_(tile),
      fluxes_(
          flux_register(tile.block, tile.fluxes[0].variables() + 2 * tile.block.model.tracers + 1)),
      edges_(tile.block.model.staggered ? edge_register(tile.block) : Register{}),
      level_edges_(tile.block) {}

void SharedRows::add_tasks(std::vector<RowTask>& tasks) const {
  const Grid& grid = tile_.block.grid;
  for (const SharedPlane& plane : fluxes_) {
    plane.add_task(
        grid, tile_.cells, kCentre, tile_.lag(1),
        [&](const Index& at) { record_fluxes(plane, at); }, tasks);
  }
  if (!tile_.block.model.staggered) return;
  level_edges_.add_tasks(
      tile_.cells, std::bind_front(&Tile::edge_lag, &tile_),
      [this](int a, const Index& start, int count, double* out) {
        std::copy_n(tile_.edges[a].at(start), count, out);
      },
      tasks);
  for (const SharedPlane& plane : edges_) {
    for (int a = 0; a < 3; ++a) {
      if (!has(plane.edges, a)) continue;
      plane.add_task(
          grid, tile_.cells, edge(a), tile_.edge_lag(a),
          [&, a](const Index& at) { record_emf(plane, a, at); }, tasks);
    }
  }
}

void SharedRows::record_fluxes(const SharedPlane& plane, const Index& at) const {
  const RowBuffer& fluxes = tile_.fluxes[plane.axis];
  const double* flux = fluxes.at(at);
  int slot = 0;
  for (const int count = fluxes.variables(); slot < count; ++slot)
    plane.values[plane.place(at, slot)] = flux[slot * kPitch];
  const State& state = tile_.stage->from;
  for (const Field& tracer : state.tracers) {
    for (const Index& cell : {moved(at, plane.axis, -1), at})
      plane.values[plane.place(at, slot++)] = tracer[cell] / state.rho[cell];
  }
  plane.values[plane.place(at, slot)] = state.rho[moved(at, plane.axis, -plane.side)];
}

void SharedRows::record_emf(const SharedPlane& plane, int a, const Index& at) const {
  const Grid& grid = tile_.block.grid;
  double emf = *tile_.edges[a].at(at);
  // The boundaries of a shearing box are compared without the orbit's own E = -w x B, which orbital
  // advection has already left out. Only the mean along the orbit counts, so the field on either
  // face beside the edge will do.
  if (const int y = grid.azimuth(); grid.axis(0).sheared() && a != y && !tile_.stage->orbit) {
    const double w = tile_.block.model.shear * grid.coordinates(0, face(0))[at[0]];
    emf -= (a == next(y) ? w : -w) * tile_.stage->from.B[0][at];
  }
  plane.values[plane.place(at, plane.slot_of(a))] = emf;
}

FluxRule SharedRows::rule() const {
  static_assert(flux_slot::mass == 0);
  const int y = tile_.block.grid.azimuth();
  const bool moves_field = !tile_.block.model.staggered && !tile_.stage->orbit;
  const FluxBoost boost{.momentum = flux_slot::momentum + y,
                        .energy = flux_slot::energy,
                        .mass = flux_slot::mass,
                        .field = moves_field ? flux_slot::induction + y - 1 : -1,
                        .psi = flux_slot::psi,
                        .cleaning_speed = tile_.stage->cleaning_speed};
  return {boost, true, tile_.first_tracer_flux, tile_.block.model.tracers};
}

}  // namespace mhd
