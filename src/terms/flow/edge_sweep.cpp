#include "terms/flow/edge_sweep.hpp"

#include "base/dispatch.hpp"
#include "base/simd.hpp"

// An edge along axis a joins two faces normal to b = next(a), which lie side by side along c, and
// two normal to c = after_next(a). E_a is minus the first induction flux of a b-face, and plus the
// second of a c-face.

namespace mhd {
namespace {

MHD_KERNEL void from_one_face(const Run& run, const Tile& tile, int a) {
  const Index& start = run.start;
  const bool from_b = tile.grid.present(next(a));
  const double* flux =
      from_b ? tile.face_data[next(a)].at(start, 0) : tile.face_data[after_next(a)].at(start, 1);
  const double sign = from_b ? -1 : 1;
  double* out = tile.edges[a].at(start);
  for (const int i : run) store(out + i, sign * load(flux + i));
}

/// Gardiner & Stone (2005), eqs 41 and 50: each face's value is carried to the edge with the
/// gradient in the cell that its gas comes from.
template <int A>
MHD_KERNEL void contact(const Run& run, const Tile& tile) {
  const Index& start = run.start;
  constexpr int kB = next(A);
  constexpr int kC = after_next(A);
  const Index west = moved(start, kB, -1);
  const Index south = moved(start, kC, -1);
  const double* face_n = tile.face_data[kB].at(start);
  const double* face_s = tile.face_data[kB].at(south);
  const double* face_e = tile.face_data[kC].at(start);
  const double* face_w = tile.face_data[kC].at(west);
  const double* cell_ne = tile.primitives.at(start, cell_slot::emf + A);
  const double* cell_nw = tile.primitives.at(west, cell_slot::emf + A);
  const double* cell_se = tile.primitives.at(south, cell_slot::emf + A);
  const double* cell_sw = tile.primitives.at(moved(west, kC, -1), cell_slot::emf + A);
  double* out = tile.edges[A].at(start);
  for (const int i : run) {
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

MHD_KERNEL void ground(const Run& run, const Tile& tile, const Walls& walls, int a) {
  walls.ground_edges(tile, a, run);
}

constexpr int normal_of(int a, int arm) { return arm == 0 ? next(a) : after_next(a); }

}  // namespace

EdgeSweep::EdgeSweep(SweepSetup& setup, const Tile& tile) {
  if (tile.emf == Emf::uct_contact || tile.emf == Emf::none) return;
  flags_ = tile.buffer(setup, 1);
  for (int arm = 0; arm < 2; ++arm) {
    lower_[arm] = tile.buffer(setup, 2);
    for (int a = 0; a < 3; ++a)
      upper_[a][arm] = tile.buffer(setup, 2, tile.lag(0, normal_of(a, 1 - arm), 1));
  }
}

void EdgeSweep::add_tasks(const Tile& tile, const Walls& walls, std::vector<RowTask>& tasks) {
  flags_.move_to(tile.extent.lo);
  for (int a = 0; a < 3; ++a) {
    const std::array present{tile.grid.present(next(a)), tile.grid.present(after_next(a))};
    if (!present[0] && !present[1]) continue;
    const Box rows = tile.full_width(tile.grid.points(tile.cells, edge(a)));
    const Index lag = tile.edge_lag(a);
    if (!present[0] || !present[1]) {
      tasks.push_back(task<from_one_face>(rows, lag, tile, a));
    } else if (tile.emf == Emf::uct_contact) {
      dispatch<0, 1, 2>(a, [&](auto along) {
        tasks.push_back(task<contact<decltype(along)::value>>(rows, lag, tile));
      });
    } else {
      for (int arm = 0; arm < 2; ++arm) {
        lower_[arm].move_to(tile.extent.lo);
        upper_[a][arm].move_to(tile.extent.lo);
        // One row earlier, for the values reconstructed from below.
        const Box faces = tile.full_width(rows.grown(normal_of(a, 1 - arm), 1, 0));
        tasks.push_back(task<&EdgeSweep::reconstruct_arm>(faces, lag, *this, tile, a, arm));
      }
      tasks.push_back(task<&EdgeSweep::upwind>(rows, lag, *this, tile, a));
    }
    if (walls.any(tile)) tasks.push_back(task<ground>(rows, lag, tile, walls, a));
  }
}

void EdgeSweep::reconstruct_arm(const Run& run, const Tile& tile, int a, int arm) const {
  const int normal = normal_of(a, arm);
  const RowBuffer& faces = tile.face_data[normal];
  const std::array<Reconstructor::Source, 2> sources{
      {{arm == 0 ? edge_slot::vt : edge_slot::vb}, {edge_slot::bn, Range::any, edge(normal)}}};
  const std::array sides{lower_[arm].at(run.start), upper_[a][arm].at(run.start)};
  tile.reconstruct[normal_of(a, 1 - arm)](faces, sources, run, sides[0], sides[1]);
  const View& first_order = tile.stage.first_order;
  if (!first_order ||
      !add_flags(first_order, moved(run.start, normal, -1), run, flags_.at(run.start)))
    return;
  for (int n = 0; n < 2; ++n) {
    for (double* side : sides)
      blend_row(flags_.at(run.start), faces.at(run.start, sources[n].slot), side + n * kPitch, 1,
                run.count);
  }
}

/// Mignone & Del Zanna (2021), eq. 33.
void EdgeSweep::upwind(const Run& run, const Tile& tile, int a) const {
  // The two faces of one orientation that meet at the edges, and the values from each.
  struct Arm {
    const double *below, *above, *from_below, *from_above;
  };
  const Index& start = run.start;
  const auto arm_of = [&](int arm) -> Arm {
    const RowBuffer& faces = tile.face_data[normal_of(a, arm)];
    const Index before = moved(start, normal_of(a, 1 - arm), -1);
    return {faces.at(before), faces.at(start), upper_[a][arm].at(before), lower_[arm].at(start)};
  };
  const Arm b = arm_of(0);
  const Arm c = arm_of(1);
  double* out = tile.edges[a].at(start);
  for (const int i : run) {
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
