#include "terms/flow/open_boundaries.hpp"

namespace mhd {
namespace {

/// Sets one of a row's shares to one. The first such call clears the others.
MHD_INLINE void mark(int i, int count, double* shares, bool& any) {
  if (!std::exchange(any, true)) fill_row(shares, count, 0);
  shares[i] = 1;
}

constexpr bool upwinds_edges(Emf emf) { return emf == Emf::uct_hll || emf == Emf::uct_hlld; }

}  // namespace

OpenBoundaries::OpenBoundaries(SweepSetup& setup, const Tile& tile) {
  const Grid& grid = setup.block.grid;
  std::vector<End> ends;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      const SideSettings& given = grid.axis(d).sides[side];
      const bool levels = setup.block.model.staggered && !given.sets_field();
      if (!grid.at_boundary(d, side) || given.base != BoundaryType::copy || !(given.open || levels))
        continue;
      End& end = ends.emplace_back(End{d, side, side * grid.cells(d), levels, given.diode,
                                       given.sets_field() || given.electric});
      if (given.has_ambient()) end.changes[0] = {setup, d, side};
      if (given.has_ambient() && tile.deviates) end.changes[1] = {setup, d, side};
    }
  }
  ends_ = setup.lists.keep(std::move(ends));
}

void OpenBoundaries::begin(const Tile& tile, std::span<const AmbientBoundary> ambient) const {
  for (End& end : ends_) {
    for (const AmbientView& gas : ambient) {
      if (gas.axis != end.axis || gas.side != end.side) continue;
      end.ambient = gas;
      const Box cells{{}, {static_cast<int>(gas.cells.size()), 1, 1}};
      launch<&GhostChanges::find>(cells, end.changes[0], tile, tile.from, gas);
      if (tile.deviates)
        launch<&GhostChanges::find>(cells, end.changes[1], tile, tile.stage.steady, gas);
    }
  }
}

template <class Visit>
[[gnu::always_inline]] inline void OpenBoundaries::for_ghosts(const Tile& tile, const Run& run,
                                                              const Visit& visit) const {
  const auto& [start, count] = run;
  for (const End& end : ends_) {
    const auto layer_at = [&](int i) { return end.side == 0 ? -i : i + 1 - end.plane; };
    if (end.axis > 0) {
      if (const int layer = layer_at(start[end.axis]); layer > 0) visit(end, start, layer, count);
      continue;
    }
    for (int layer = 1; layer <= tile.ghosts; ++layer) {
      const int ghost = end.side == 0 ? -layer : end.plane + layer - 1;
      if (ghost >= start[0] && ghost < start[0] + count)
        visit(end, placed(start, 0, ghost), layer, 1);
    }
  }
}

[[gnu::flatten]] void OpenBoundaries::fill(const Tile& tile, const StateView& state, const Run& run,
                                           double* row) const {
  using namespace cell_slot;
  const auto values = [&](const Index& ghost, int slot) {
    return row + (ghost[0] - run.start[0]) + slot * kPitch;
  };
  // Their own normal field has no divergence, and so grows with the cells' aspect ratio to signals
  // too fast for the step. A corner then takes the changes of both its boundaries.
  for_ghosts(tile, run, [&](const End& end, const Index& ghost, int /*layer*/, int ghosts) {
    const double* normal = state.B[end.axis].at(placed(ghost, end.axis, end.plane));
    for (int i = 0; end.levels && i < ghosts; ++i) values(ghost, B + end.axis)[i] = normal[i];
  });
  for_ghosts(tile, run, [&](const End& end, const Index& ghost, int layer, int ghosts) {
    const auto change = [&](int slot, int by, const auto& combine) {
      const double* __restrict changes =
          end.changes[&state == &tile.stage.steady ? 1 : 0].at(layer, by) +
          end.ambient.place(ghost);
      double* __restrict own = values(ghost, slot);
      for (int i = 0; i < ghosts; ++i) own[i] = combine(own[i], changes[i]);
    };
    if (end.ambient) {
      change(rho, GhostChanges::rho, std::multiplies());
      change(p, GhostChanges::p, std::multiplies());
      for (int n = 0; n < tile.carried(); ++n)
        change(tile.first_carried + n, GhostChanges::carried, std::multiplies());
      for (int a = 0; a < 3; ++a) {
        change(v + a, GhostChanges::v + a, std::plus());
        if (a != end.axis) change(B + a, GhostChanges::B + a, std::plus());
      }
    }
    // With an ambient gas, the changes have seen to that.
    double* speed = values(ghost, v + end.axis);
    for (int i = 0; end.diode && !end.ambient && i < ghosts; ++i)
      speed[i] = end.side == 0 ? std::min(speed[i], 0.0) : std::max(speed[i], 0.0);
    for (int a = 0; tile.emf == Emf::uct_contact && a < 3; ++a) {
      const auto of = [&](int slot, int i) { return values(ghost, slot)[i]; };
      double* __restrict out = values(ghost, emf + a);
      for (int i = 0; i < ghosts; ++i)
        out[i] = of(v + after_next(a), i) * of(B + next(a), i) -
                 of(v + next(a), i) * of(B + after_next(a), i);
    }
  });
}

[[gnu::flatten]] const double* OpenBoundaries::normal_field(const Tile& tile, int d, const Run& run,
                                                            double* changed) const {
  const double* row = tile.from.B[d].at(run.start);
  for_ghosts(tile, run, [&](const End& end, const Index& ghost, int layer, int ghosts) {
    if (!end.ambient || end.axis == d || !end.levels) return;
    if (row != changed) copy_row(std::exchange(row, changed), run.count, changed);
    const std::ptrdiff_t above = end.ambient.place(ghost);
    const std::ptrdiff_t below = end.ambient.place(moved(ghost, d, -1));
    const double* of_cells = end.changes[0].at(layer, GhostChanges::on_faces + d);
    const double* held = end.changes[0].at(layer, GhostChanges::held_faces);
    const double* ambient = end.ambient.slot(ambient_slot::rise(tile.grid.ghosts() + 1, d)) + above;
    double* own = changed + (ghost[0] - run.start[0]);
    // The first face of a row has no cell below it, and is not used.
    for (int i = d == 0 && ghost[0] == tile.extent.lo[0] ? 1 : 0; i < ghosts; ++i)
      own[i] += 0.5 * ((of_cells[below + i] + of_cells[above + i]) +
                       (held[below + i] + held[above + i]) * (ambient[i] - own[i]));
  });
  return row;
}

bool OpenBoundaries::mark_inflow(int side, const RiemannRow& row, double* shares) const {
  const int d = row.axis;
  bool any = false;
  for (const End& end : ends_) {
    if (!end.diode || end.axis != d || end.side != side) continue;
    for_each(row.in_plane(d, end.plane), [&](const Index& at) {
      const int i = at[0] - row.start[0];
      // Behind another diode a face serves only the corner's edge, which both would then hold.
      bool behind = false;
      for (const End& other : ends_)
        behind |=
            other.diode && other.axis != d && (at[other.axis] >= other.plane) == (other.side == 1);
      if (!behind && (2 * side - 1) * row.flux[i + flux_slot::mass * kPitch] < 0)
        mark(i, row.count, shares, any);
    });
  }
  return any;
}

void OpenBoundaries::close_edges(const Tile& tile, int side, const RiemannRow& row,
                                 const double* shares) {
  if (!upwinds_edges(tile.emf)) return;
  for (const int i : row) {
    const auto set = [&](int slot, const Lanes& value) {
      store_where(load(shares + i) > Lanes(0.0), row.edge + i + slot * kPitch, value);
    };
    const Lanes speed = get((side == 0 ? row.right : row.left) + i, row.slot(side_slot::vn));
    set(edge_slot::upwind_weight, 2.0 * side - 1);
    set(edge_slot::d_left, side == 0 ? Lanes(0.0) : -speed);
    set(edge_slot::d_right, side == 0 ? speed : Lanes(0.0));
  }
}

void OpenBoundaries::hold_alfven_waves(const Tile& tile, int side, const RiemannRow& row,
                                       const double* shares) const {
  const int d = row.axis;
  const FlowStage& stage = tile.stage;
  double* induction = row.model.staggered ? row.edge : row.flux + flux_slot::induction * kPitch;
  for (const End& end : ends_) {
    if (end.axis != d || end.side != side || end.driven || !end.ambient) continue;
    for (int i = 0; i < row.count; ++i) {
      if (shares[i] == 0) continue;
      const Index cell = moved(row.at(i), d, -side);
      const auto own = [&](int slot) { return *tile.primitives.at(cell, slot); };
      const auto ambient = [&](int slot) {
        return end.ambient.slot(slot)[end.ambient.place(cell)];
      };
      const double normal = row.normal_field[i];
      // The change of the field over that of the velocity, in a wave that enters.
      const double impedance =
          (2 * side - 1) *
          std::copysign(std::sqrt(own(cell_slot::rho) + (stage.inertia ? stage.inertia[cell] : 0)),
                        normal);
      std::array<double, 2> entering{};
      std::array<double, 2> leaving{};
      for (int n = 0; n < 2; ++n) {
        const int a = (d + 1 + n) % 3;
        const bool orbits = stage.orbit && a == tile.grid.azimuth();
        const double velocity =
            own(cell_slot::v + a) + (orbits ? stage.orbit[cell] : 0) - ambient(ambient_slot::v + a);
        const double strain = (own(cell_slot::B + a) - ambient(ambient_slot::B + a)) / impedance;
        entering[n] = 0.5 * (velocity + strain);
        leaving[n] = 0.5 * (velocity - strain);
      }
      const double in = square(entering[0]) + square(entering[1]);
      const double out = square(leaving[0]) + square(leaving[1]);
      for (int n = 0; in > out && n < 2; ++n) {
        const int a = (d + 1 + n) % 3;
        const double velocity = (out / in - 1) * entering[n];
        const double field = impedance * velocity;
        induction[i + n * kPitch] -= normal * velocity;
        if (upwinds_edges(tile.emf)) row.edge[i + (edge_slot::vt + n) * kPitch] += velocity;
        row.flux[i + (flux_slot::momentum + 1 + n) * kPitch] -= normal * field;
        row.flux[i + flux_slot::energy * kPitch] -=
            normal * (velocity * (own(cell_slot::B + a) + field) + field * own(cell_slot::v + a));
      }
    }
  }
}

bool OpenBoundaries::mark_last_faces(const RiemannRow& row, double* shares) const {
  bool any = false;
  for (const End& end : ends_) {
    if (end.axis != row.axis || !end.ambient) continue;
    for (const int plane : {end.plane - end.side, end.plane - end.side + 1})
      for_each(row.in_plane(end.axis, plane),
               [&](const Index& at) { mark(at[0] - row.start[0], row.count, shares, any); });
  }
  return any;
}

}  // namespace mhd
