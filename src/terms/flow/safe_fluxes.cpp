// The part of FaceSweep that moves some of a row's fluxes toward those of HLL.
#include "terms/flow/convex_limiter.hpp"
#include "terms/flow/face_sweep.hpp"

namespace mhd {
namespace {

/// The faces of a row from the `first` on.
MHD_INLINE RiemannRow part_of(RiemannRow row, int first, int count) {
  for (const double** values : {&row.left, &row.right, &row.normal_field}) *values += first;
  for (const double*& sound : row.cell_sound) sound += row.model.barotrope != nullptr ? first : 0;
  row.flux += first;
  row.edge += first;
  row.start = row.at(first);
  row.count = count;
  row.prefetch = {};
  return row;
}

}  // namespace

/// Solves again only the stretches of the row that have a share. For each, `prepare(its problems)`
/// may change the sides.
template <class Prepare>
void FaceSweep::blend_with_hll(const Tile& tile, const RiemannRow& row, bool as_needed,
                               const Prepare& prepare) const {
  double* share = shares_.at(row.start);
  const auto wanted = [&](int i) {
    return i < row.count && anywhere(load(share + i) > Lanes(0.0));
  };
  for (int first = 0, end = 0; first < row.count; first = end + kLanes) {
    for (end = first; wanted(end);) end += kLanes;
    if (end == first) continue;
    const RiemannRow sharp = part_of(row, first, std::min(end, row.count) - first);
    RiemannRow safe = sharp;
    prepare(safe);
    safe.flux = scratch(safe.start, safe_flux);
    safe.edge = scratch(safe.start, safe_edge);
    safe.cell_slots = nullptr;
    solve(Riemann::hll, plain_emf_, safe);
    complete(tile, safe);
    if (as_needed)
      keep_needed_shares(sharp, safe, first_tracer_, tile.stage.inertia ? share_slot_ : 0,
                         share + first);
    blend_row(share + first, safe.flux, sharp.flux, row.first_carried_flux + row.carried,
              safe.count);
    blend_row(share + first, safe.edge, sharp.edge, tile.face_data[row.axis].variables(),
              safe.count);
  }
}

void FaceSweep::damp_ripples(const Tile& tile, const RiemannRow& row) const {
  const auto same_sides = [](RiemannRow& /*safe*/) {};
  const View& flags = tile.stage.shock_flags[row.axis];
  if (flags && add_flags(flags, row.below(), row, shares_.at(row.start)))
    blend_with_hll(tile, row, false, same_sides);
  // This edge field does not damp the field of a fast wave that crosses it, as the one that an open
  // boundary lets in.
  if (tile.emf == Emf::uct_hlld && open_boundaries_.mark_last_faces(row, shares_.at(row.start)))
    blend_with_hll(tile, row, false, same_sides);
}

void FaceSweep::limit(const Tile& tile, const RiemannRow& row) const {
  double* shares = shares_.at(row.start);
  // The first face of a row along its own direction has no cell below it.
  if (!mark_contrasts(row, {tile.primitives.at(row.below()), tile.primitives.at(row.start)},
                      tile.extent.lo[0] + (row.axis == 0 ? 1 : 0),
                      tile.stage.inertia ? share_slot_ : 0, shares))
    return;
  // Gas crosses several cells of an averaged ring in a step, so only the ring's filter can bound
  // it.
  if (narrow_ && row.axis == tile.grid.azimuth()) {
    for (const int i : row)
      store_where(load(narrow_.at(row.start) + i) < Lanes(1.0), shares + i, 0.0);
  }
  blend_with_hll(tile, row, true, [&](RiemannRow& safe) { take_cells(tile, safe); });
}

void FaceSweep::take_first_order(const Tile& tile, const RiemannRow& row) const {
  if (add_flags(tile.stage.first_order, row.below(), row, shares_.at(row.start)))
    blend_with_hll(tile, row, false, [&](RiemannRow& safe) { take_cells(tile, safe); });
}

/// The cells are those of the stage's origin. Only an Euler stage of those is sure not to take more
/// out of one than it holds.
void FaceSweep::take_cells(const Tile& tile, RiemannRow& row) const {
  const bool elsewhere = tile.stage.from_elsewhere;
  const std::array sides{scratch(row.start, safe_left), scratch(row.start, safe_right)};
  for (size_t n = 0; n < 2; ++n) {
    const Index cells = n == 0 ? row.below() : row.start;
    double* values = elsewhere ? scratch(row.start, first_cells) : tile.primitives.at(cells);
    if (elsewhere) convert_origin(tile, {cells, row.count}, values);
    const auto take = [&](int from, int to) {
      copy_row(values + from * kPitch, row.count, sides[n] + to * kPitch);
    };
    for (int slot = 0; const Reconstructor::Source& source : sources(tile, row.axis))
      take(source.slot, slot++);
    if (row.model.barotrope == nullptr) continue;
    take(tile.sound, sound_slot_);
    row.cell_sound[n] = sides[n] + sound_slot_ * kPitch;
  }
  row.left = sides[0];
  row.right = sides[1];
  if (tile.stage.inertia) weigh(tile, row, sides[0], sides[1]);
  if (elsewhere) row.normal_field = tile.origin.B[row.axis].at(row.start);
}

/// Where gas would enter a diode, the face is a wall: the gas inside meets its mirror image.
void FaceSweep::close_diodes(const Tile& tile, const RiemannRow& row) const {
  double* shares = shares_.at(row.start);
  for (int side = 0; side < 2; ++side) {
    if (!open_boundaries_.mark_inflow(side, row, shares)) continue;
    blend_with_hll(tile, row, false, [&](RiemannRow& safe) {
      const double* inner = side == 0 ? safe.right : safe.left;
      const std::array sides{scratch(safe.start, safe_left), scratch(safe.start, safe_right)};
      const auto take = [&](int slot, int from, double sign) {
        for (const int i : safe) {
          put(sides[1 - side] + i, slot, get(inner + i, from));
          put(sides[side] + i, slot, sign * get(inner + i, from));
        }
      };
      for (int slot = 0; slot < first_carried_ + row.carried; ++slot)
        take(slot, safe.slot(slot), slot == side_slot::vn ? -1 : 1);
      if (tile.stage.inertia) take(share_slot_, share_slot_, 1);
      safe.left = sides[0];
      safe.right = sides[1];
      safe.cell_sound[side] = safe.cell_sound[1 - side];
    });
    OpenBoundaries::close_edges(tile, side, row, shares);
    open_boundaries_.hold_alfven_waves(tile, side, row, shares);
  }
}

}  // namespace mhd
