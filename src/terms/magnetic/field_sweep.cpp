#include "terms/magnetic/field_sweep.hpp"

#include "base/dispatch.hpp"
#include "grid/operators.hpp"
#include "terms/magnetic/field_rows.hpp"

namespace mhd {
namespace {

/// Rows of a tile in three dimensions, times their length.
constexpr int kTileCells = 2200;
/// With room for a vector of ghosts at each end.
constexpr int kTileWidth = kRowPitch - 2 * kRowAlignment;
/// The faces that a tile of edges writes. The tiles after it still read its lowest row and column
/// of the old field, so it leaves those, in whole vectors, to them.
Box faces_of_tile(Box tile, const Box& nodes) {
  for (int d = 0; d < 2; ++d) {
    const auto shifted = [&](int end) {
      return end == 0 ? 0 : std::min(end + (d == 0 ? kRowAlignment : 1), nodes.hi[d]);
    };
    tile = tile.with(d, shifted(tile.lo[d]), shifted(tile.hi[d]));
  }
  return tile;
}

/// The block's own values on a plane of shared edges go to the register, or come back from it.
template <bool Back>
MHD_KERNEL void copy_shared(const Index& at, View edges, View shared, int axis, int slot) {
  fetch_for_later(edges.at(at) + 12 * edges.stride(1));
  double& there = shared[placed(at, axis, slot)];
  (Back ? edges[at] : there) = Back ? there : edges[at];
}

template <bool Back>
void copy_shared_edges(const Grid& grid, const Register& planes, const VectorField& edges) {
  for (const SharedPlane& plane : planes) {
    for (int a = 0; a < 3; ++a) {
      if (!has(plane.edges, a)) continue;
      launch<copy_shared<Back>>(grid.interior(edge(a)).layer(plane.axis, plane.at), edges[a],
                                plane.values, plane.axis, plane.slot_of(a));
    }
  }
}

/// Replaces a variable of a buffer by the values of a shared plane, or by zero if it has none.
MHD_KERNEL void set_variable(const Index& at, const RowBuffer& buffer, int variable, View shared,
                             int axis, int slot) {
  *buffer.at(at, variable) = shared ? shared[placed(at, axis, slot)] : 0;
}

MHD_INLINE Lanes magnitude(const Lanes& eta) { return abs(eta); }

}  // namespace

FieldSweep::FieldSweep(const Block& block, const FieldCoefficients& coefficients)
    : block_(block),
      shared_(edge_register(block)),
      levels_(block),
      bound_(block, coefficients.tensor, coefficients.reach),
      tile_width_(padded(even_share(block.grid.cells(0) + 1, kTileWidth))),
      tile_rows_(rows_per_tile(block.grid.interior(kAllAxes).with(0, 0, tile_width_), kTileCells)),
      electric_(block,
                [&](const SideSettings& side) {
                  return coefficients.supplies_electric && !side.flow_supplies_electric;
                }),
      rows_{block.grid, coefficients, bound_.weights(), electric_, widening_of(block)} {
  const Grid& grid = block.grid;
  const int reach = coefficients.reach;
  const Box extent = grid.grown(grid.interior(kAllAxes).with(1, 0, tile_rows_), reach);
  Workspace::Supply supply = block.workspace.for_kernel("field");
  rows_.tensors = {supply, extent, coefficients.nonlinear ? 6 : 3, kRowPitch, grid.lag(reach)};
  rows_.currents = {supply, extent, 3, kRowPitch, grid.lag(reach + 1)};
  if (reach > 1) rows_.bends = {supply, extent, 6, kRowPitch, grid.lag(2)};
  if (coefficients.kind == Terms::hall) rows_.volumes = HallVolumes(block);
  std::vector<FieldRows::Wall> walls;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (grid.at_boundary(d, side) && grid.axis(d).sides[side].base == BoundaryType::reflective)
        walls.push_back({d, side * grid.cells(d)});
    }
  }
  rows_.walls = lists_.keep(std::move(walls));
}

bool FieldSweep::has_no_diffusivity() const {
  const Box cells = block_.grid.grown(block_.grid.interior(), 1);
  const View& nonlinear = rows_.coefficients.nonlinear;
  return shared_.empty() && levels_.empty() && !filters() &&
         largest(0) + largest(1) + largest(2) == 0 &&
         !(nonlinear && largest_of<magnitude>(cells, nonlinear) > 0);
}

void FieldSweep::pass_on(const FieldStage& stage) const {
  for (int a = 0; a < 3; ++a) {
    if (!stage.planar || a == 2) fill(stage.integral[a], block_.grid.interior(edge(a)), 0);
    if (!same_values(stage.base[a], stage.out[a]))
      copy(stage.base[a], stage.out[a], block_.grid.interior(face(a)));
  }
}

void FieldSweep::advance(const FieldStage& stage) {
  electric_.set_time(stage.time);
  if (filters()) {
    sweep_between_filters(stage);
  } else {
    sweep(stage);
  }
  copy_shared_edges<false>(block_.grid, shared_, stage.integral);
  levels_.record(stage.integral);
}

void FieldSweep::sweep(const FieldStage& stage) {
  const Grid& grid = block_.grid;
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      dispatch<Terms::constant, Terms::ohmic, Terms::ambipolar, Terms::hall>(
          rows_.coefficients.kind, [&](auto kind) {
            run<decltype(uniform)::value, decltype(dim)::value, decltype(kind)::value>(stage);
          });
    });
  });
}

void FieldSweep::correct(const FieldStage& stage) const {
  copy_shared_edges<true>(block_.grid, shared_, stage.integral);
  correct_faces(block_, shared_, 1, stage.out);
  levels_.correct_edges(stage.integral);
  levels_.correct_faces(1, stage.out);
}

void FieldSweep::measure(const VectorField& faces) {
  const Box cells = block_.grid.grown(block_.grid.interior(), rows_.coefficients.reach);
  dispatch_flag(block_.grid.uniform(), [&](auto uniform) {
    dispatch<Terms::hall, Terms::ambipolar, Terms::ohmic>(rows_.coefficients.kind, [&](auto kind) {
      launch<cell_tensors<decltype(uniform)::value, decltype(kind)::value, false>>(cells, rows_,
                                                                                   faces, largest_);
    });
  });
}

/// Each edge belongs to one tile, since G changes in place. The tiles run downward, so that the
/// edges above a tile's last faces are ready.
template <bool Uniform, int Dim, FieldSweep::Terms Kind>
void FieldSweep::run(const FieldStage& stage) {
  const FieldStageView view{stage.from,      stage.weights, stage.last,    stage.integral,
                            stage.first_emf, stage.base,    stage.out,     stage.span,
                            stage.push,      stage.pushed,  stage.currents};
  const Box nodes = block_.grid.interior(kAllAxes);
  for (int top = nodes.hi[1]; top > 0; top -= tile_rows_) {
    for (int left = (nodes.hi[0] - 1) / tile_width_ * tile_width_; left >= 0; left -= tile_width_) {
      const Box own = nodes.with(0, left, std::min(left + tile_width_, nodes.hi[0]))
                          .with(1, std::max(top - tile_rows_, 0), top);
      if (stage.planar) {
        if constexpr (Dim < 3 && Kind != Terms::hall)
          run_tile<Uniform, Dim, Kind, true>(own, view, stage.axis_currents);
      } else {
        run_tile<Uniform, Dim, Kind, false>(own, view, stage.axis_currents);
      }
    }
  }
}

template <bool Uniform, int Dim, FieldSweep::Terms Kind, bool Planar>
void FieldSweep::run_tile(const Box& own, const FieldStageView& stage,
                          const Register& axis_currents) {
  const Grid& grid = block_.grid;
  // In a plane, the ambipolar tensor has only its diagonal to give.
  constexpr Terms kOnEdges = Planar && Kind == Terms::ambipolar ? Terms::ohmic : Kind;
  constexpr bool kMixes = kOnEdges == Terms::ambipolar || kOnEdges == Terms::hall;
  constexpr bool kEvenHall = Uniform && Kind == Terms::hall;
  const int reach = rows_.coefficients.reach;
  const Box cells{grid.grown(own, reach).lo, grid.grown(own, reach - 1).hi};
  for (RowBuffer* buffer : {&rows_.tensors, &rows_.currents, &rows_.bends})
    buffer->move_to(placed(cells.lo, 0, own.lo[0] - kRowAlignment));
  std::vector<RowTask> tasks;
  tasks.reserve(5);
  if constexpr (Kind != Terms::constant)
    tasks.push_back(
        task<cell_tensors<Uniform, Kind, true>>(cells, grid.lag(1), rows_, stage.from, largest_));
  const Box currents = kMixes ? grid.grown(own, reach) : own;
  const Index lag = grid.lag(kMixes ? 0 : 1);
  tasks.push_back(task<edge_currents<Uniform, Dim, Planar>>(currents, lag, rows_, stage,
                                                            block_.metric.dual_curl()));
  add_axis_currents(currents, lag, axis_currents, tasks);
  if constexpr (Kind == Terms::hall) {
    if (reach > 1) {
      tasks.push_back(task<edge_bends<Uniform, Dim>>(grid.grown(own, 1), grid.lag(1), rows_));
      clear_axis_bends(grid.grown(own, 1), tasks);
    }
  }
  tasks.push_back(
      task<edge_integrals<kEvenHall, Dim, kOnEdges, Planar>>(own, grid.lag(reach), rows_, stage));
  if (stage.out[0]) {
    tasks.push_back(
        task<new_faces<Uniform, Dim, Planar>>(faces_of_tile(own, grid.interior(kAllAxes)),
                                              grid.lag(reach + 1), stage, block_.metric.curl()));
  }
  run_wavefront(tasks);
}

void FieldSweep::add_axis_currents(const Box& edges, const Index& lag, const Register& currents,
                                   std::vector<RowTask>& tasks) const {
  const int along = block_.poles.along();
  for (const SharedPlane& plane : currents) {
    const Box on_axis = intersection(edges, block_.poles.axis_edges(plane.side));
    if (on_axis.empty()) continue;
    tasks.push_back(task<set_variable>(on_axis, lag, rows_.currents, along, plane.values,
                                       plane.axis, plane.slot_of(along)));
  }
}

/// The axis has one current, which is set for only one layer of ghosts.
void FieldSweep::clear_axis_bends(const Box& edges, std::vector<RowTask>& tasks) const {
  const Poles& poles = block_.poles;
  for (const int side : poles.sides()) {
    const Box on_axis = intersection(edges, edges.layer(poles.away(), poles.node(side)));
    if (on_axis.empty()) continue;
    tasks.push_back(task<set_variable>(on_axis, block_.grid.lag(1), rows_.bends,
                                       bend_slot(poles.along(), poles.around()), View{}, 0, 0));
  }
}

}  // namespace mhd
