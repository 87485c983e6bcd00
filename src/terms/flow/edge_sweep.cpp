#include "terms/flow/edge_sweep.hpp"

#include "base/dispatch.hpp"
#include "base/simd.hpp"

// An edge along axis a joins two faces normal to b = next(a), which lie side by side along c, and
// two normal to c = after_next(a). E_a is minus the first induction flux of a b-face, and plus the
// second of a c-face.

namespace mhd {
namespace {

/// For each arm, two reconstructed variables; then the flags of first order.
constexpr int kScratchVariables = 5;

}  // namespace

EdgeSweep::EdgeSweep(const Tile& tile, const Walls& walls)
    : tile_(tile), walls_(walls), scratch_(tile.supply.take(kScratchVariables * kPitch)) {
  for (int a = 0; a < 3; ++a) {
    upper_[a] = {tile.buffer(2, tile.lag(0, after_next(a), 1)),
                 tile.buffer(2, tile.lag(0, next(a), 1))};
  }
}

void EdgeSweep::add_tasks(std::vector<RowTask>& tasks) {
  const Grid& grid = tile_.block.grid;
  for (int a = 0; a < 3; ++a) {
    if (!grid.present(next(a)) && !grid.present(after_next(a))) continue;
    Box rows = grid.points(tile_.cells, edge(a));
    if (grid.present(next(a)) && grid.present(after_next(a)) && tile_.emf != Emf::uct_contact) {
      // One row earlier, for the values reconstructed from below.
      rows = rows.grown(next(a), 1, 0).grown(after_next(a), 1, 0);
      for (RowBuffer& buffer : upper_[a]) buffer.move_to(tile_.extent.lo);
    }
    tasks.push_back({tile_.full_width(rows), tile_.edge_lag(a),
                     [this, a](const Index& start, int count) { edges(a, start, count); }});
  }
}

void EdgeSweep::edges(int a, const Index& start, int count) const {
  const Grid& grid = tile_.block.grid;
  if (!grid.present(next(a)) || !grid.present(after_next(a))) {
    from_one_face(a, start, count);
  } else if (tile_.emf == Emf::uct_contact) {
    dispatch<0, 1, 2>(a, [&](auto along) { contact<decltype(along)::value>(start, count); });
  } else {
    upwind(a, start, count);
  }
  if (walls_.any()) walls_.ground_edges(a, start, count);
}

void EdgeSweep::from_one_face(int a, const Index& start, int count) const {
  const bool from_b = tile_.block.grid.present(next(a));
  const double* flux =
      from_b ? tile_.face_data[next(a)].at(start, 0) : tile_.face_data[after_next(a)].at(start, 1);
  const double sign = from_b ? -1 : 1;
  double* out = tile_.edges[a].at(start);
  for (int i = 0; i < count; i += kLanes) store(out + i, sign * load(flux + i));
}

/// Gardiner & Stone (2005), eqs 41 and 50: each face's value is carried to the edge with the
/// gradient in the cell that its gas comes from.
template <int A>
[[gnu::flatten]] void EdgeSweep::contact(const Index& start, int count) const {
  constexpr int kB = next(A);
  constexpr int kC = after_next(A);
  const Index west = moved(start, kB, -1);
  const Index south = moved(start, kC, -1);
  const double* face_n = tile_.face_data[kB].at(start);
  const double* face_s = tile_.face_data[kB].at(south);
  const double* face_e = tile_.face_data[kC].at(start);
  const double* face_w = tile_.face_data[kC].at(west);
  const double* cell_ne = tile_.primitives.at(start, cell_slot::emf + A);
  const double* cell_nw = tile_.primitives.at(west, cell_slot::emf + A);
  const double* cell_se = tile_.primitives.at(south, cell_slot::emf + A);
  const double* cell_sw = tile_.primitives.at(moved(west, kC, -1), cell_slot::emf + A);
  double* out = tile_.edges[A].at(start);
  for (int i = 0; i < count; i += kLanes) {
    const Lanes n = -get(face_n + i, 0);
    const Lanes s = -get(face_s + i, 0);
    const Lanes e = get(face_e + i, 1);
    const Lanes w = get(face_w + i, 1);
    const Lanes ne = load(cell_ne + i);
    const Lanes nw = load(cell_nw + i);
    const Lanes se = load(cell_se + i);
    const Lanes sw = load(cell_sw + i);
    const auto tilt = [&](const double* face, const Lanes& left, const Lanes& right) {
      return get(face + i, edge_slot::upwind_weight) * (left - right);
    };
    const Lanes upwinding = (tilt(face_n, w - nw, e - ne) + tilt(face_s, w - sw, e - se)) +
                            (tilt(face_e, s - se, n - ne) + tilt(face_w, s - sw, n - nw));
    store(out + i, 0.5 * ((n + s) + (e + w)) - 0.25 * ((ne + sw) + (nw + se)) + 0.125 * upwinding);
  }
}

EdgeSweep::Arm EdgeSweep::reconstruct_arm(int a, int arm, const Index& start, int count) const {
  const int normal = arm == 0 ? next(a) : after_next(a);
  const int along = 3 - a - normal;
  const RowBuffer& faces = tile_.face_data[normal];
  const std::array<Reconstructor::Source, 2> sources{
      {{arm == 0 ? edge_slot::vt : edge_slot::vb}, {edge_slot::bn, Range::any, edge(normal)}}};
  double* lower = scratch_ + 2 * kPitch * arm;
  double* upper = upper_[a][arm].at(start);
  if (normal != 0 && start[normal] < tile_.cells.lo[normal]) return {};
  tile_.reconstruct[along](faces, sources, start, count, lower, upper);
  double* flags = scratch_ + (kScratchVariables - 1) * kPitch;
  if (const Field& first_order = tile_.stage->first_order;
      first_order && add_marks(first_order, moved(start, normal, -1), start, count, flags)) {
    for (int n = 0; n < 2; ++n) {
      blend_row(flags, faces.at(start, sources[n].slot), lower + n * kPitch, 1, count);
      blend_row(flags, faces.at(start, sources[n].slot), upper + n * kPitch, 1, count);
    }
  }
  if (along != 0 && start[along] < tile_.cells.lo[along]) return {};
  const Index before = moved(start, along, -1);
  return {faces.at(before), faces.at(start), upper_[a][arm].at(before), lower};
}

/// Mignone & Del Zanna (2021), eq. 33.
void EdgeSweep::upwind(int a, const Index& start, int count) const {
  const Arm b = reconstruct_arm(a, 0, start, count);
  const Arm c = reconstruct_arm(a, 1, start, count);
  if (b.above == nullptr || c.above == nullptr) return;
  double* out = tile_.edges[a].at(start);
  for (int i = 0; i < count; i += kLanes) {
    // Twice the flux through the faces of `across` of the field that the faces of `carried` hold.
    const auto flux = [&](const Arm& across, const Arm& carried) {
      const auto sum = [&](int slot) {
        return get(across.below + i, slot) + get(across.above + i, slot);
      };
      const Lanes field_left = get(carried.from_below + i, 1);
      const Lanes field_right = get(carried.from_above + i, 1);
      const Lanes left = get(carried.from_below + i, 0) * field_left;
      const Lanes right = get(carried.from_above + i, 0) * field_right;
      return (left + right) + 0.5 * sum(edge_slot::upwind_weight) * (left - right) -
             (sum(edge_slot::d_right) * field_right - sum(edge_slot::d_left) * field_left);
    };
    store(out + i, 0.5 * (flux(c, b) - flux(b, c)));
  }
}

}  // namespace mhd
