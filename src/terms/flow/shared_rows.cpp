#include "terms/flow/shared_rows.hpp"

namespace mhd {
namespace {

/// The slots of a plane's `values` lie along its normal d.
MHD_KERNEL void record_fluxes(const Index& at, const Tile& tile, int d, int side, View values) {
  const double* flux = tile.fluxes[d].at(at);
  int slot = 0;
  for (; slot < tile.fluxes[d].variables(); ++slot)
    values[placed(at, d, slot)] = flux[slot * kPitch];
  for (const View& tracer : tile.from.tracers) {
    for (const Index& cell : {moved(at, d, -1), at})
      values[placed(at, d, slot++)] = tracer[cell] / tile.from.rho[cell];
  }
  values[placed(at, d, slot)] = tile.from.rho[moved(at, d, -side)];
}

MHD_KERNEL void record_emf(const Index& at, const Tile& tile, int a, bool sheared, int d, int slot,
                           View values) {
  double emf = *tile.edges[a].at(at);
  // The boundaries of a shearing box are compared without the orbit's own E = -w x B, which orbital
  // advection has already left out. Only the mean along the orbit counts, so the field on either
  // face beside the edge will do.
  if (const int y = tile.grid.azimuth(); sheared && a != y && !tile.stage.orbit) {
    const double w = tile.model.shear * tile.grid.coordinates(0, face(0))[at[0]];
    emf -= (a == next(y) ? w : -w) * tile.from.B[0][at];
  }
  values[placed(at, d, slot)] = emf;
}

MHD_KERNEL void record_level_emf(const Run& run, const Tile& tile, BorderValues border) {
  copy_points(tile.edges[border.axis].at(run.start), run.count, border.at(run.start));
}

MHD_KERNEL void take_finer_fluxes(const Index& face, const FluxCorrections& finer,
                                  const Update& update, const Tile& tile) {
  update.take_finer_fluxes(face, tile, finer);
}

}  // namespace

SharedRows::SharedRows(const Block& block, const Tile& tile, const Update& update)
    : fluxes(flux_register(block, tile.fluxes[0].variables() + 2 * block.model.tracers + 1)),
      edges(block.model.staggered ? edge_register(block) : Register{}),
      level_fluxes(update.level_register(block)),
      level_edges(block),
      block_(block),
      tile_(tile),
      update_(update) {}

void SharedRows::add_tasks(std::vector<RowTask>& tasks) const {
  const Grid& grid = block_.grid;
  for (const SharedPlane& plane : fluxes) {
    if (const Box points = plane.points_of(grid, tile_.cells, kCentre); !points.empty())
      tasks.push_back(
          task<record_fluxes>(points, tile_.lag(1), tile_, plane.axis, plane.side, plane.values));
  }
  level_fluxes.for_borders(tile_.cells, [&](const Box& points, const BorderValues& border) {
    tasks.push_back(task<&Update::record_fluxes>(points, tile_.lag(1), update_, tile_, border));
  });
  if (!block_.model.staggered) return;
  level_edges.for_borders(tile_.cells, [&](const Box& points, const BorderValues& border) {
    tasks.push_back(task<record_level_emf>(points, tile_.edge_lag(border.axis), tile_, border));
  });
  for (const SharedPlane& plane : edges) {
    for (int a = 0; a < 3; ++a) {
      const Box points = plane.points_of(grid, tile_.cells, edge(a));
      if (!has(plane.edges, a) || points.empty()) continue;
      tasks.push_back(task<record_emf>(points, tile_.edge_lag(a), tile_, a, grid.axis(0).sheared(),
                                       plane.axis, plane.slot_of(a), plane.values));
    }
  }
}

void SharedRows::correct(const VectorField& field) const {
  const double step = tile_.stage.weight * tile_.stage.dt;
  for (const SharedPlane& plane : fluxes)
    launch<&Update::add_end_fluxes>(block_.grid.interior().layer(0, plane.at - plane.side), update_,
                                    tile_, plane.side, plane.change);
  correct_faces(block_, edges, step, field);
  level_fluxes.correct_cells<take_finer_fluxes>(update_, tile_);
  if (block_.model.staggered) level_edges.correct_faces(step, field);
}

FluxRule SharedRows::rule() const {
  static_assert(flux_slot::mass == 0);
  const int y = tile_.grid.azimuth();
  const bool moves_field = !tile_.model.staggered && !tile_.stage.orbit;
  const FluxBoost boost{.momentum = flux_slot::momentum + y,
                        .energy = flux_slot::energy,
                        .mass = flux_slot::mass,
                        .field = moves_field ? flux_slot::induction + y - 1 : -1,
                        .psi = flux_slot::psi,
                        .cleaning_speed = tile_.stage.cleaning_speed};
  return {boost, true, tile_.first_tracer_flux, tile_.model.tracers};
}

}  // namespace mhd
