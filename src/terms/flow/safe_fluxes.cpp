// The part of FaceSweep that moves some of a row's fluxes toward those of HLL.
#include "terms/flow/convex_limiter.hpp"
#include "terms/flow/face_sweep.hpp"

namespace mhd {
namespace {

/// The faces of a row from the `first` on.
RiemannRow part_of(RiemannRow row, int first, int count) {
  for (const double** values : {&row.left, &row.right, &row.normal_field}) *values += first;
  for (const double*& sound : row.cell_sound) sound += row.model.barotrope != nullptr ? first : 0;
  row.flux += first;
  row.edge += first;
  row.count = count;
  row.prefetch = {};
  return row;
}

}  // namespace

/// Solves again only the stretches of the row that have a share. For each, `prepare(its start, its
/// problems)` may change the sides.
template <class Prepare>
void FaceSweep::blend_with_hll(int d, const Index& start, const RiemannRow& row, bool as_needed,
                               const Prepare& prepare) const {
  double* share = scratch(shares);
  const auto wanted = [&](int i) {
    return i < row.count && anywhere(load(share + i) > Lanes(0.0));
  };
  const int fluxes = tile_.entropy_flux + (row.entropy > 0 ? 1 : 0);
  for (int i = 0; i < row.count; i += kLanes) {
    if (!wanted(i)) continue;
    const int first = i;
    while (wanted(i)) i += kLanes;
    const RiemannRow sharp = part_of(row, first, std::min(i, row.count) - first);
    RiemannRow safe = sharp;
    prepare(moved(start, 0, first), safe);
    safe.flux = scratch(safe_flux);
    safe.edge = scratch(safe_edge);
    safe.cell_slots = nullptr;
    safe_solver_(safe);
    complete(d, moved(start, 0, first), safe);
    if (as_needed)
      keep_needed_shares(sharp, safe, first_tracer_, tile_.stage->inertia ? share_slot() : 0,
                         share + first);
    blend_row(share + first, safe.flux, sharp.flux, fluxes, safe.count);
    blend_row(share + first, safe.edge, sharp.edge, tile_.face_data[d].variables(), safe.count);
  }
}

void FaceSweep::damp_ripples(int d, const Index& start, const RiemannRow& row) const {
  const auto same_sides = [](const Index& /*at*/, RiemannRow& /*safe*/) {};
  const Field& marks = tile_.stage->shock_flags[d];
  if (marks && add_marks(marks, moved(start, d, -1), start, row.count, scratch(shares)))
    blend_with_hll(d, start, row, false, same_sides);
  // This edge field does not damp the field of a fast wave that crosses it, as the one that an open
  // end lets in.
  if (tile_.emf == Emf::uct_hlld &&
      open_boundaries_.mark_last_faces(d, start, row.count, scratch(shares)))
    blend_with_hll(d, start, row, false, same_sides);
}

void FaceSweep::limit(int d, const Index& start, const RiemannRow& row) const {
  if (!mark_contrasts(row, {tile_.primitives.at(moved(start, d, -1)), tile_.primitives.at(start)},
                      d, tile_.stage->inertia ? share_slot() : 0, scratch(shares)))
    return;
  // Gas crosses several cells of an averaged ring in a step, so only the ring's filter can bound
  // it.
  const Cutoff& rings = tile_.block.rings.cutoff(kCentre);
  for (int i = 0; rings && d == rings.around && i < row.count; i += kLanes)
    store_where(load(rings.share.at(start) + i) < Lanes(1.0), scratch(shares) + i, 0.0);
  blend_with_hll(d, start, row, true, std::bind_front(&FaceSweep::take_cells, this, d));
}

void FaceSweep::fall_back(int d, const Index& start, const RiemannRow& row) const {
  if (add_marks(tile_.stage->first_order, moved(start, d, -1), start, row.count, scratch(shares)))
    blend_with_hll(d, start, row, false, std::bind_front(&FaceSweep::take_cells, this, d));
}

/// The cells are those of the stage's origin. Only an Euler stage of those is sure not to take more
/// out of one than it holds.
void FaceSweep::take_cells(int d, const Index& start, RiemannRow& row) const {
  const FlowStage& stage = *tile_.stage;
  for (const auto& [cells, side] :
       {std::pair(moved(start, d, -1), safe_left), {start, safe_right}}) {
    const double* values = stage.from_elsewhere ? scratch(first_cells) : tile_.primitives.at(cells);
    if (stage.from_elsewhere) convert_origin(cells, row.count, scratch(first_cells));
    for (int slot = 0; const Reconstructor::Source& source : sources_[d])
      std::copy_n(values + source.slot * kPitch, row.count, scratch(side, slot++));
    if (row.model.barotrope == nullptr) continue;
    std::copy_n(values + tile_.entropy_value * kPitch, row.count, scratch(side, sound_slot()));
    row.cell_sound.at(side == safe_left ? 0 : 1) = scratch(side, sound_slot());
  }
  row.left = scratch(safe_left);
  row.right = scratch(safe_right);
  if (stage.inertia) weigh(d, start, row, scratch(safe_left), scratch(safe_right));
  if (stage.from_elsewhere) row.normal_field = stage.origin.B[d].at(start);
}

/// Where gas would enter a diode, the face is a wall: the gas inside meets its mirror image.
void FaceSweep::close_diodes(int d, const Index& start, const RiemannRow& row) const {
  for (int side = 0; side < 2; ++side) {
    if (!open_boundaries_.mark_inflow(d, side, start, row, scratch(shares))) continue;
    blend_with_hll(d, start, row, false, [&](const Index& /*at*/, RiemannRow& safe) {
      const double* inner = side == 0 ? safe.right : safe.left;
      const auto take = [&](int slot, int from, double sign) {
        for (int i = 0; i < safe.count; i += kLanes) {
          put(scratch(side == 0 ? safe_right : safe_left) + i, slot, get(inner + i, from));
          put(scratch(side == 0 ? safe_left : safe_right) + i, slot, sign * get(inner + i, from));
        }
      };
      for (int slot = 0; slot < std::ssize(sources_[d]); ++slot)
        take(slot, safe.slot(slot), slot == side_slot::vn ? -1 : 1);
      if (tile_.stage->inertia) take(share_slot(), share_slot(), 1);
      safe.left = scratch(safe_left);
      safe.right = scratch(safe_right);
      safe.cell_sound.fill(safe.cell_sound.at(1 - side));
    });
    open_boundaries_.close_edges(side, row, scratch(shares));
    open_boundaries_.hold_alfven_waves(d, side, start, row, scratch(shares));
  }
}

}  // namespace mhd
