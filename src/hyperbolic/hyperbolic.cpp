#include "hyperbolic/hyperbolic.hpp"

namespace mhd {
namespace {

/// In three dimensions the rings hold a few planes of a tile. Fewer rows fit a faster cache, but
/// repeat more of the work at the tile's rim.
constexpr int kTileRows = 32;

Box largest_tile(const Grid& grid) {
  Box tile = grid.interior();
  tile.hi[0] = padded(even_share(grid.cells(0), kTileWidth));
  if (grid.dimensions() == 3) tile.hi[1] = even_share(grid.cells(1), kTileRows);
  return tile;
}

}  // namespace

Hyperbolic::Hyperbolic(const Mesh& mesh, const Settings& settings, Boundaries& boundaries)
    : poles_(boundaries.poles()),
      largest_(largest_tile(mesh.grid)),
      tile_(mesh, settings.scheme, largest_),
      faces_(tile_, settings),
      edges_(tile_, poles_),
      update_(tile_, settings.physics),
      seam_(tile_, boundaries.shear(), update_) {}

void Hyperbolic::advance(const Stage& stage) {
  const Box block = tile_.mesh.grid.interior();
  const bool staggered = tile_.mesh.model.staggered;
  tile_.stage = &stage;
  faces_.begin();
  update_.begin();
  seam_.begin();
  std::vector<RowTask> tasks;
  for (int j = 0; j < block.hi[1]; j += largest_.hi[1]) {
    for (int i = 0; i < block.hi[0]; i += largest_.hi[0]) {
      tile_.move_to(block.with(0, i, std::min(i + largest_.hi[0], block.hi[0]))
                        .with(1, j, std::min(j + largest_.hi[1], block.hi[1])));
      tasks.clear();
      faces_.add_tasks(tasks);
      if (staggered) edges_.add_tasks(tasks);
      update_.add_tasks(tasks);
      seam_.add_tasks(tasks);
      run_wavefront(tasks);
    }
  }
  seam_.mend();
  update_.end();
  tile_.stage = nullptr;
  for (const int side : poles_.sides()) {
    if (staggered)
      poles_.share_axis_emf(edges_.axis_emf(side), side, stage.weight * stage.dt, stage.out.B);
  }
}

}  // namespace mhd
