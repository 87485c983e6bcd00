#include "diffusion/field_sweep.hpp"

#include "base/dispatch.hpp"
#include "diffusion/edge_stencils.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// Rows of a tile in three dimensions, times their length.
constexpr int kTileCells = 4096;
/// Whistlers on the scale of the grid are damped by a hyper-resistivity of this times
/// |eta_H B| dx^2. Like the upwinding of a Riemann solver, it is of second order.
constexpr double kWhistlerDamping = 1.0 / 16;
/// With that, Runge-Kutta steps are stable up to omega dt = 1, as they are for lambda dt = 2 in
/// diffusion.
constexpr double kWhistlerBound = 2;

/// Applies the recursion to a row of edges whose electric field is `emf(i)`.
template <class Emf>
MHD_INLINE void integrate_row(const FieldStage& stage, int a, const Index& start, int count,
                              const Emf& emf) {
  const StageWeights w = stage.weights;
  double* integral = stage.integral[a].at(start);
  double* first = stage.first_emf[a] ? stage.first_emf[a].at(start) : nullptr;
  const double* last = stage.last[a] ? stage.last[a].at(start) : nullptr;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes field = emf(i);
    Lanes sum = w.rate * field;
    prefetch_after(integral + i);
    if (first != nullptr) prefetch_after(first + i);
    if (last == nullptr) {
      if (first != nullptr) store(first + i, field);
    } else {
      if (w.first_rate != 0) sum += w.first_rate * load(first + i);
      if (w.before_last != 0) sum += w.before_last * load(integral + i);
      prefetch_after(last + i);
      sum += w.last * load(last + i);
    }
    store(integral + i, sum);
  }
}

}  // namespace

FieldSweep::FieldSweep(const Mesh& mesh, const FieldCoefficients& coefficients,
                       Boundaries& boundaries)
    : mesh_(mesh),
      coefficients_(coefficients),
      poles_(boundaries.poles()),
      shear_(boundaries.shear()),
      bound_(mesh, poles_, coefficients.tensor),
      tile_rows_(rows_per_tile(mesh.grid.interior(kAllAxes), kTileCells)) {
  const Grid& grid = mesh.grid;
  const Box extent = grid.grown(grid.interior().with(1, 0, tile_rows_), 1);
  const int pitch = padded(extent.size(0)) + 2 * kRowAlignment;
  tensors_ = {extent, coefficients.nonlinear ? 6 : 3, pitch, grid.lag(1)};
  currents_ = {extent, 3, pitch, grid.lag(2)};
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (grid.at_boundary(d, side) && grid.axis(d).sides[side].base == BoundaryType::reflective) {
        walls_.emplace_back(d, side * grid.cells(d));
      }
    }
  }
}

void FieldSweep::advance(const FieldStage& stage) {
  const Grid& grid = mesh_.grid;
  stage_ = &stage;
  for (const int side : poles_.sides()) axis_current_[side] = poles_.axis_current(stage.from, side);
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      dispatch<Terms::constant, Terms::ohmic, Terms::ambipolar, Terms::hall>(
          coefficients_.kind, [&](auto kind) {
            run<decltype(uniform)::value, decltype(dim)::value, decltype(kind)::value>();
          });
    });
  });
  stage_ = nullptr;
  for (const int side : poles_.sides()) {
    if (!grid.present(poles_.around())) continue;
    poles_.average(stage.integral[poles_.along()], side);
    const Box ring = grid.interior().layer(poles_.away(), poles_.first_cell(side));
    add_curl(grid, mesh_.metric.curl(), stage.integral, -1, stage.base, stage.out, ring);
  }
  if (!shear_.sides().empty()) match_ends(stage);
}

void FieldSweep::match_ends(const FieldStage& stage) const {
  const Grid& grid = mesh_.grid;
  const auto for_edges = [&](const auto& visit) {
    for (const int side : shear_.sides()) {
      for (int a = 1; a < 3; ++a) {
        for_each(grid.interior(edge(a)).layer(0, side * grid.cells(0)), [&](const Index& at) {
          visit(stage.integral[a][at], side, placed(at, 0, a - 1));
        });
      }
    }
  };
  Shear::Sheets sheets = shear_.new_sheets(shear_.emf_box());
  for_edges([&](double& edge, int side, const Index& at) { sheets[side][at] = edge; });
  shear_.match_emf(sheets, 1, stage.out);
  for_edges([&](double& edge, int side, const Index& at) { edge += sheets[side][at]; });
}

void FieldSweep::measure(const VectorField& faces) {
  const FieldStage stage{faces};
  stage_ = &stage;
  const Box cells = mesh_.grid.grown(mesh_.grid.interior(), 1);
  tensors_.move_to(placed(cells.lo, 0, -kRowAlignment));
  dispatch_flag(mesh_.grid.uniform(), [&](auto uniform) {
    dispatch<Terms::hall, Terms::ambipolar, Terms::ohmic>(coefficients_.kind, [&](auto kind) {
      constexpr Terms kKind = decltype(kind)::value;
      for_rows(cells, [&](const Index& start) {
        tensors<decltype(uniform)::value, kKind>(start, cells.size(0));
      });
    });
  });
  stage_ = nullptr;
}

template <bool Uniform, int Dim, FieldSweep::Terms Kind>
void FieldSweep::run() {
  const Grid& grid = mesh_.grid;
  const Box nodes = grid.interior(kAllAxes);
  constexpr bool kMixes = Kind == Terms::ambipolar || Kind == Terms::hall;
  // Each edge belongs to one tile, since G changes in place. The tiles run downward, so that the
  // edges above a tile's last faces are ready.
  for (int top = nodes.hi[1]; top > 0; top -= tile_rows_) {
    const Box own = nodes.with(1, std::max(top - tile_rows_, 0), top);
    Box cells = grid.grown(own, 1);
    for (int d = 0; d < Dim; ++d) cells.hi[d] = own.hi[d];
    Box edges_read = own;
    if (kMixes && !stage_->planar) edges_read = grid.grown(own, 1);
    for (RowRing* ring : {&tensors_, &currents_})
      ring->move_to(placed(cells.lo, 0, -kRowAlignment));
    std::vector<RowTask> tasks;
    if (Kind != Terms::constant) {
      tasks.push_back(
          {cells, grid.lag(1), std::bind_front(&FieldSweep::tensors<Uniform, Kind>, this)});
    }
    tasks.push_back({edges_read, grid.lag(kMixes ? 0 : 1),
                     std::bind_front(&FieldSweep::currents<Uniform, Dim>, this)});
    tasks.push_back({own, grid.lag(1), [this](const Index& start, int count) {
                       constexpr Terms kInPlane = Kind == Terms::ambipolar ? Terms::ohmic : Kind;
                       if (stage_->planar) return edges<Dim, kInPlane, 2>(start, count);
                       unroll<3>(
                           [&](auto a) { edges<Dim, Kind, decltype(a)::value>(start, count); });
                     }});
    tasks.push_back({own, grid.lag(2), [this](const Index& start, int count) {
                       unroll<3>([&](auto a) {
                         if (a < 2 || !stage_->planar)
                           faces<Uniform, Dim, decltype(a)::value>(start, count);
                       });
                     }});
    run_wavefront(tasks);
  }
}

template <bool Uniform, FieldSweep::Terms Kind>
[[gnu::flatten]] void FieldSweep::tensors(const Index& start, int count) {
  const CentredFieldRow field(mesh_.grid, true, stage_->from, start);
  const NonlinearRow nonlinear(coefficients_, start);
  const double handedness = mesh_.grid.handedness();
  std::array<const double*, 3> ohmic{};
  std::array<const double*, 3> weight{};
  unroll<3>([&](auto a) {
    ohmic[a] = coefficients_.ohmic[a].at(start);
    if (!Uniform) weight[a] = bound_.weight(a).at(start);
  });
  double* out = tensors_.at(start);
  const std::ptrdiff_t pitch = tensors_.at(start, 1) - out;
  LaneVector largest{0.0, 0.0, 0.0};
  for (int i = 0; i < count; i += kLanes) {
    const LaneMask inside = first_lanes(count - i);
    const auto note = [&](int a, Lanes chi) {
      if constexpr (!Uniform) chi *= load(weight[a] + i);
      largest[a] = choose(inside && chi > largest[a], chi, largest[a]);
    };
    if constexpr (Kind == Terms::hall) {
      const LaneVector b = field(i);
      const Lanes strength = sqrt(dot(b, b));
      const Lanes eta = handedness * nonlinear(strength, i);
      store(out + i, abs(eta) * strength);
      unroll<3>([&](auto a) {
        store(out + (kCross + a) * pitch + i, eta * b[a]);
        note(a, kWhistlerBound * abs(eta) * strength);
      });
    } else if constexpr (Kind == Terms::ambipolar) {
      const LaneVector b = field(i);
      const Lanes eta = nonlinear(dot(b, b), i);
      const LaneVector eta_b{eta * b[0], eta * b[1], eta * b[2]};
      const LaneVector along{eta_b[0] * b[0], eta_b[1] * b[1], eta_b[2] * b[2]};
      unroll<3>([&](auto a) {
        const Lanes chi = load(ohmic[a] + i) + (along[next(a)] + along[after_next(a)]);
        store(out + a * pitch + i, chi);
        store(out + (kCross + a) * pitch + i, -(eta_b[next(a)] * b[after_next(a)]));
        note(a, chi + along[a]);
      });
    } else {
      unroll<3>([&](auto a) {
        store(out + a * pitch + i, load(ohmic[a] + i));
        note(a, load(ohmic[a] + i));
      });
    }
  }
  unroll<3>([&](auto a) { largest_[a] = std::max(largest_[a], mhd::largest(largest[a])); });
}

template <bool Uniform, int Dim>
[[gnu::flatten]] void FieldSweep::currents(const Index& start, int count) const {
  unroll<3>([&](auto a) {
    if (a < 2 && stage_->planar) return;
    const CurlRow<Uniform, Dim, decltype(a)::value> curl(mesh_.metric.dual_curl(), start,
                                                         rows_of(stage_->from));
    double* out = currents_.at(start, a);
    const double* field = stage_->from[next(a)].at(start);
    for (int i = 0; i < count; i += kLanes) {
      prefetch_after(field + i);
      store(out + i, curl(i));
    }
  });
  if constexpr (Uniform) return;
  for (const int side : poles_.sides()) {
    for_each(intersection(row_in_plane(start, count, poles_.away(), poles_.node(side)),
                          poles_.axis_edges(side)),
             [&](const Index& at) { *currents_.at(at, poles_.along()) = axis_current_[side][at]; });
  }
}

template <int Dim, FieldSweep::Terms Kind, int A>
[[gnu::flatten]] void FieldSweep::edges(const Index& start, int count) const {
  const double* current = currents_.at(start, A);
  if constexpr (Kind == Terms::constant) {
    const double eta = coefficients_.ohmic[A][{}];
    integrate_row(*stage_, A, start, count, [&](int i) { return eta * load(current + i); });
  } else if constexpr (Kind == Terms::ohmic) {
    const AroundEdge<Dim, A> diagonal(start, tensors_.rows_of(A));
    integrate_row(*stage_, A, start, count,
                  [&](int i) { return 0.25 * diagonal(i) * load(current + i); });
  } else if constexpr (Kind == Terms::hall) {
    const CrossTerm<Dim, A, next(A)> from_b(tensors_, currents_, start);
    const CrossTerm<Dim, A, after_next(A)> from_c(tensors_, currents_, start);
    const Roughness<Dim, A, next(A)> along_b(tensors_, currents_, start);
    const Roughness<Dim, A, after_next(A)> along_c(tensors_, currents_, start);
    integrate_row(*stage_, A, start, count, [&](int i) {
      const Lanes own = load(current + i);
      return 0.125 * (from_b(i) - from_c(i)) +
             (kWhistlerDamping / 2) * (along_b(own, i) + along_c(own, i));
    });
  } else {
    const AroundEdge<Dim, A> diagonal(start, tensors_.rows_of(A));
    const CrossTerm<Dim, A, next(A)> from_b(tensors_, currents_, start);
    const CrossTerm<Dim, A, after_next(A)> from_c(tensors_, currents_, start);
    integrate_row(*stage_, A, start, count, [&](int i) {
      return 0.25 * diagonal(i) * load(current + i) + 0.125 * (from_b(i) + from_c(i));
    });
  }
  // A perfect conductor has no tangential electric field.
  for (const auto& [axis, plane] : walls_) {
    if (axis != A) fill(stage_->integral[A], row_in_plane(start, count, axis, plane), 0);
  }
}

template <bool Uniform, int Dim, int A>
[[gnu::flatten]] void FieldSweep::faces(const Index& start, int count) const {
  const CurlRow<Uniform, Dim, A> curl(mesh_.metric.curl(), start, rows_of(stage_->integral));
  const double* base = stage_->base[A] ? stage_->base[A].at(start) : nullptr;
  double* out = stage_->out[A].at(start);
  for (int i = 0; i < count; i += kLanes) {
    prefetch_after(out + i);
    if (base != nullptr) prefetch_after(base + i);
    store(out + i, base != nullptr ? load(base + i) - curl(i) : -curl(i));
  }
}

}  // namespace mhd
