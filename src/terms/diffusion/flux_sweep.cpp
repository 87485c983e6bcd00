#include "terms/diffusion/flux_sweep.hpp"

namespace mhd {
namespace {

/// Rows of a tile in three dimensions, times their length.
constexpr int kTileCells = 2048;

MHD_KERNEL void record_shared(const Index& at, const RowBuffer& fluxes, int axis, View own) {
  for (int slot = 0; slot < fluxes.variables(); ++slot)
    own[placed(at, axis, slot)] = *fluxes.at(at, slot);
}

MHD_KERNEL void record_border(const Run& run, const RowBuffer& fluxes, BorderValues own) {
  double* out = own.at(run.start);
  for (int slot = 0; slot < own.slots; ++slot) {
    const double* flux = fluxes.at(run.start, slot);
    for (int i = 0; i < run.count; ++i) out[i * own.slots + slot] = flux[i];
  }
}

/// All that the bound needs beside chi.
struct RowSums {
  std::array<Separable, 3> conductance;
  Separable inverse_volume;
  View density;
  /// If it has values: the cells' width along the axis `around` over the one that counts.
  View shares;
  int around;
  double bending;
  /// For each axis, the components that it bends, and their curvatures.
  std::array<AxisSet, 3> bent{};
  std::array<std::array<Separable, 3>, 3> curvature{};
};

/// The cells' first variable is chi, and their second serves for the sums.
MHD_KERNEL void raise_rate(const Run& run, const FluxRows& rows, const RowSums& given,
                           Largest& result) {
  const Index start = run.start;
  const double* own = rows.cells.at(start);
  double* sums = rows.cells.at(start, 1);
  const SeparableRow per_volume(given.inverse_volume, start);
  const double* share = given.shares ? given.shares.at(start) : nullptr;
  fill_row(sums, run.count, 0);
  const auto add = [&](const auto& term) {
    for (const int i : run) store(sums + i, load(sums + i) + term(i));
  };
  for (int d = 0; d < rows.grid.dimensions(); ++d) {
    const bool widened = share != nullptr && d == given.around;
    for (int side = 0; side < 2; ++side) {
      add([&, other = rows.cells.at(moved(start, d, 2 * side - 1)),
           on_face = SeparableRow(given.conductance[d], moved(start, d, side))](int i) {
        const Lanes part = (load(own + i) + load(other + i)) * on_face(i) * per_volume(i);
        return widened ? part * square(load(share + i)) : part;
      });
    }
    for (int b = 0; b < 3; ++b) {
      if (!has(given.bent[d], b)) continue;
      add([&, bend = SeparableRow(given.curvature[d][b], start)](int i) {
        return given.bending * load(own + i) * square(bend(i));
      });
    }
  }
  const double* rho = given.density.at(start);
  Largest most = result;
  for (const int i : run) {
    Lanes value = load(sums + i) / load(rho + i);
    // A filter brings the force on one cell to the thinnest of its ring.
    if (share != nullptr)
      value = choose(load(share + i) < Lanes(1.0), kEvenContrast * value, value);
    most.raise(run.inside(i), value);
  }
  result = most;
}

MHD_KERNEL void quarter(const Index& at, View values, View out) { out[at] = values[at] / 4; }

/// A face with a finer level conducts as the fine faces do: over half the distance, and with up to
/// twice the mean chi of the cells behind them. A quarter of the density stands for that.
Field lightened_at_borders(const Block& block, const Field& density) {
  if (block.borders.faces.empty() || !block.borders.faces[0].finer) return density;
  Field light = block.grid.field();
  copy(density, light, block.grid.interior());
  for (const Border& border : block.borders.faces) {
    if (!border.finer) break;
    const int d = border.axis;
    launch<quarter>(border.points.layer(d, std::max(border.points.lo[d] - 1, 0)), density, light);
  }
  return light;
}

}  // namespace

FluxSweep::FluxSweep(const Block& block, int cell_variables, int flux_variables,
                     bool (*is_closed)(const SideSettings& end))
    : block_(block),
      shared_(flux_register(block, flux_variables)),
      tile_rows_(rows_per_tile(block_.grid.interior(), kTileCells)),
      rows_{block.grid, padded(block.grid.cells(0) + 2) + 2 * kRowAlignment},
      inverse_volume_(inverse(block_.metric.volume())) {
  const Grid& grid = block_.grid;
  const Box extent = grid.grown(grid.interior().with(1, 0, tile_rows_), 1);
  Workspace::Supply supply = block.workspace.for_kernel("fluxes");
  const auto pitch = static_cast<int>(rows_.pitch);
  rows_.cells = {supply, extent, cell_variables, pitch, grid.lag(3)};
  for (int d = 0; d < grid.dimensions(); ++d) {
    rows_.fluxes[d] = {supply, extent, flux_variables, pitch, grid.lag(1)};
    conductance_[d] = block_.metric.divergence(d).weight * block_.metric.gradient(d).scale;
    std::vector<int> walls;
    for (int side = 0; side < 2; ++side) {
      if (is_closed(grid.axis(d).sides[side]))
        walls.push_back(side * grid.whole().size(d) - grid.global_box().lo[d]);
    }
    rows_.walls[d] = lists_.keep(std::move(walls));
  }
}

void FluxSweep::for_tiles(const std::function<void(const Box&, std::vector<RowTask>&)>& add) {
  const Grid& grid = block_.grid;
  std::vector<RowTask> tasks;
  for (int j = 0; j < grid.cells(1); j += tile_rows_) {
    const Box tile = grid.interior().with(1, j, std::min(j + tile_rows_, grid.cells(1)));
    const Index corner = placed(grid.grown(tile, 1).lo, 0, -kRowAlignment);
    rows_.cells.move_to(corner);
    for (RowBuffer& fluxes : rows_.fluxes) fluxes.move_to(corner);
    tasks.clear();
    add(tile, tasks);
    run_wavefront(tasks);
  }
}

void FluxSweep::add_records(const Box& tile, std::vector<RowTask>& tasks) const {
  const Index lag = block_.grid.lag(1);
  for (const SharedPlane& plane : shared_) {
    const Box faces = plane.points_of(block_.grid, tile, kCentre);
    if (faces.empty()) continue;
    tasks.push_back(
        task<record_shared>(faces, lag, rows_.fluxes[plane.axis], plane.axis, plane.values));
  }
  levels_->for_borders(tile, [&](const Box& faces, const BorderValues& own) {
    tasks.push_back(task<record_border>(faces, lag, rows_.fluxes[own.axis], own));
  });
}

double FluxSweep::largest_rate_after(const Field& density, double bending,
                                     const std::function<RowTask(const Box&)>& chi) {
  const Grid& grid = block_.grid;
  const Field rho = lightened_at_borders(block_, density);
  RowSums sums{conductance_, inverse_volume_, rho, cutoff_.share, cutoff_.around, bending};
  for (int d = 0; bending != 0 && d < 3; ++d) {
    for (int b = 0; b < 3; ++b) {
      if (block_.metric.bends(d, b)) sums.bent[d] |= face(b);
      sums.curvature[d][b] = block_.metric.curvature(d, b);
    }
  }
  Largest most;
  for_tiles([&](const Box& tile, std::vector<RowTask>& tasks) {
    tasks.push_back(chi(grid.grown(tile, 1)));
    tasks.push_back(task<raise_rate>(tile, grid.lag(2), rows_, sums, most));
  });
  return most.value();
}

bool FluxSweep::has_narrow_cells() const { return block_.rings.any(); }

void FluxSweep::choose_filter(std::initializer_list<Field> even) {
  cutoff_ = where_even(block_.grid, block_.rings.cutoff(kCentre), even);
}

void FluxSweep::filter(const Field& values, int layers) const {
  mhd::filter(cutoff_, ShortWaves::slowed, block_.grid.grown(block_.grid.interior(), layers),
              values);
}

}  // namespace mhd
