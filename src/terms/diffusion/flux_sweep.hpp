// The pass that viscosity and conduction share: from values in cells, to fluxes through faces, to
// the change in cells.
#pragma once

#include "grid/lists.hpp"
#include "grid/operators.hpp"
#include "grid/wavefront.hpp"
#include "levels/level_register.hpp"
#include "rings/ring_filter.hpp"

namespace mhd {

/// What the kernels know of a block, and the buffers between them.
struct FluxRows {
  GridView grid;
  /// From one variable of a row to the next.
  std::ptrdiff_t pitch;
  RowBuffer cells{};
  std::array<RowBuffer, 3> fluxes{};
  /// The indices of the faces along each axis that are walls, in this block or beyond it.
  std::array<std::span<const int>, 3> walls{};

  /// Sets a flux to zero where a run of faces lies in a wall.
  MHD_INLINE void close_walls(const Run& run, int d, int slot) const {
    for (const int plane : walls[d])
      for_each(run.in_plane(d, plane), [&](const Index& at) { *fluxes[d].at(at, slot) = 0; });
  }
};

template <auto Formula, class... Values>
MHD_KERNEL void buffer_formula(const Run& run, const RowBuffer& out, const Values&... values) {
  [&, to = out.at(run.start)](const auto... row) {
    for (const int i : run) store(to + i, Formula(row(i)...));
  }(row_of(values, run.start)...);
}

template <class Result>
MHD_KERNEL void add_shared_change(const Index& at, View change, int axis, int cell, double outward,
                                  const Result& result) {
  result.add(placed(at, axis, cell), at[axis], outward * change[at]);
}

template <class Result>
MHD_KERNEL void add_finer_change(const Index& face, const FluxCorrections& finer,
                                 const Result& result) {
  for (int slot = 0; slot < finer.changes.slots; ++slot)
    result.add(finer.cell(face), slot, finer.loss(face, slot));
}

class FluxSweep {
 public:
  /// A cell has at least two variables. `is_closed` says whether an end is a wall to this term.
  FluxSweep(const Block& block, int cell_variables, int flux_variables,
            bool (*is_closed)(const SideSettings& end));
  /// Before the first run: says how each flux changes the cells.
  void measure_fluxes(const LevelRegister::MeasureOf& measure_of) {
    levels_.emplace(block_, rows_.fluxes[0].variables(), measure_of);
  }

  /// The three kernels take the `FluxRows`, then `OnFaces` its axis, and then the `values`.
  /// `InCells` also covers one layer of ghosts. `OnFaces` can read the cells beside a face and
  /// their neighbours, and `Update` a cell, its neighbours and its faces.
  template <auto InCells, auto OnFaces, auto Update, class... Values>
  void run(const Values&... values) {
    const Grid& grid = block_.grid;
    for_tiles([&](const Box& tile, std::vector<RowTask>& tasks) {
      tasks.push_back(task<InCells>(grid.grown(tile, 1), {}, rows_, values...));
      for (int d = 0; d < grid.dimensions(); ++d)
        tasks.push_back(
            task<OnFaces>(grid.points(tile, face(d)), grid.lag(1), rows_, d, values...));
      add_records(tile, tasks);
      tasks.push_back(task<Update>(tile, grid.lag(2), rows_, values...));
    });
  }

  /// The fluxes of the last run through the shared faces.
  [[nodiscard]] const Register& shared() const { return shared_; }
  [[nodiscard]] const LevelRegister* levels() const { return &*levels_; }
  /// After their flux correction, kernels call `result.add(cell, slot, change)` with the change of
  /// a divergence.
  template <class Result>
  void correct(const Result& result) const {
    for (const SharedPlane& plane : shared_) {
      const int cell = plane.at - plane.side;
      const double outward = (2 * plane.side - 1) / block_.grid.widths(plane.axis)[cell];
      launch<add_shared_change<Result>>(plane.box, plane.change, plane.axis, cell, outward, result);
    }
    levels_->correct_cells<add_finer_change<Result>>(result);
  }

  /// This block's bound, after Gershgorin, on the spectrum of div(chi grad)/density, with `bending`
  /// times chi/rho times the squares of the grid's curvatures added. `Chi` is a formula of the
  /// `values`. It is for the operator between the two filters.
  template <auto Chi, class... Values>
  double largest_rate(const Field& density, double bending, const Values&... values) {
    return largest_rate_after(density, bending, [&](const Box& cells) {
      return task<buffer_formula<Chi, PlainOf<Values>...>>(cells, {}, rows_.cells, values...);
    });
  }

  /// Whether the block has cells so narrow that a filter has to take their short waves out.
  [[nodiscard]] bool has_narrow_cells() const;
  /// It will act only where these positive values, which have a layer of ghosts, are nearly even.
  void choose_filter(std::initializer_list<Field> even);
  [[nodiscard]] bool filters() const { return static_cast<bool>(cutoff_); }
  /// In the cells and that many layers of ghosts. Unless the block `filters`, it does nothing.
  void filter(const Field& values, int layers) const;

  [[nodiscard]] std::span<const int> walls(int d) const { return rows_.walls[d]; }

 private:
  /// Runs the tasks that `add` gives for each tile.
  void for_tiles(const std::function<void(const Box& tile, std::vector<RowTask>& tasks)>& add);
  void add_records(const Box& tile, std::vector<RowTask>& tasks) const;
  double largest_rate_after(const Field& density, double bending,
                            const std::function<RowTask(const Box& cells)>& chi);

  const Block& block_;
  Register shared_;
  std::optional<LevelRegister> levels_;
  int tile_rows_;
  Lists lists_;
  FluxRows rows_;
  /// Area over the distance between centres, on the faces of each axis.
  std::array<Separable, 3> conductance_;
  Separable inverse_volume_;
  Cutoff cutoff_;
};

}  // namespace mhd
