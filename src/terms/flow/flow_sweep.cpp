#include "terms/flow/flow_sweep.hpp"

#include "grid/operators.hpp"
#include "rings/ring_filter.hpp"

namespace mhd {
namespace {

/// In three dimensions the buffers hold a few planes of a tile. Fewer rows fit a faster cache, but
/// repeat more of the work at the tile's rim.
constexpr int kTileRows = 32;

Box largest_tile(const Grid& grid) {
  Box tile = grid.interior();
  tile.hi[0] = padded(even_share(grid.cells(0), kTileWidth));
  if (grid.dimensions() == 3) tile.hi[1] = even_share(grid.cells(1), kTileRows);
  return tile;
}

MHD_KERNEL void keep_edges(const Run& run, const RowBuffer& edges, View out) {
  copy_points(edges.at(run.start), run.count, out.at(run.start));
}

}  // namespace

FlowSweep::FlowSweep(SweepSetup setup)
    : block_(setup.block),
      gravity_(block_, setup.settings.physics),
      electric_(block_, &SideSettings::flow_supplies_electric),
      largest_(largest_tile(block_.grid)),
      tile_(setup, largest_),
      faces_(setup, tile_),
      edges_(setup, tile_),
      update_(setup, tile_),
      shared_(block_, tile_, update_) {
  tile_.electric = electric_;
}

void FlowSweep::advance(const StageStates& states, const FlowStage& stage,
                        std::span<const AmbientBoundary> ambient) {
  const Grid& grid = block_.grid;
  const Box cells = grid.interior();
  tile_.stage = stage;
  tile_.origin = states.origin;
  tile_.from = states.from;
  set_time(stage.time);
  update_.begin(tile_, states);
  faces_.begin(tile_, states.from, ambient, Update::streams(tile_, states));
  const bool filters = block_.rings.any() && block_.model.staggered;
  const VectorField edges = filters ? grid.vector_field() : VectorField{};
  std::vector<RowTask> tasks;
  tasks.reserve(24 + block_.borders.faces.size() + block_.borders.edges.size());
  for (int j = 0; j < cells.hi[1]; j += largest_.hi[1]) {
    for (int i = 0; i < cells.hi[0]; i += largest_.hi[0]) {
      tile_.move_to(cells.with(0, i, std::min(i + largest_.hi[0], cells.hi[0]))
                        .with(1, j, std::min(j + largest_.hi[1], cells.hi[1])));
      tasks.clear();
      faces_.add_tasks(tile_, tasks);
      if (block_.model.staggered) edges_.add_tasks(tile_, faces_.walls(), tasks);
      update_.add_tasks(tile_, block_.metric.curl(), tasks);
      shared_.add_tasks(tasks);
      for (int a = 0; filters && a < 3; ++a)
        tasks.push_back(task<keep_edges>(grid.points(tile_.cells, edge(a)), tile_.edge_lag(a),
                                         tile_.edges[a], edges[a]));
      run_wavefront(tasks);
    }
  }
  if (filters) filter_rings(edges, states.out.B);
}

/// The field has already changed under the sweep's own `edges`.
void FlowSweep::filter_rings(const VectorField& edges, const VectorField& field) const {
  const Block& block = block_;
  const FlowStage& stage = tile_.stage;
  const VectorField change = block.grid.vector_field();
  for (int a = 0; a < 3; ++a) {
    const Box points = block.grid.interior(edge(a));
    copy(edges[a], change[a], points);
    filter(block.rings.cutoff(edge(a)), ShortWaves::slowed, points, edges[a]);
    add_scaled(change[a], -1, edges[a], change[a], points);
  }
  add_curl(block.grid, block.metric.curl(), change, -stage.weight * stage.dt, field, field,
           block.grid.interior());
  shared_.level_edges.record(edges);
}

}  // namespace mhd
