// From cells to fluxes: primitive variables, reconstruction and Riemann solver. One code serves
// all directions, which differ in the rows that they read and the order of the components.
#pragma once

#include "terms/flow/deviations.hpp"
#include "terms/flow/lever_arms.hpp"
#include "terms/flow/open_boundaries.hpp"
#include "terms/flow/walls.hpp"

namespace mhd {

class FaceSweep {
 public:
  FaceSweep(SweepSetup& setup, const Tile& tile);

  /// Prepares for the tile's stage. Its solvers prefetch their own streams, and those of `later`
  /// tasks.
  void begin(const Tile& tile, const State& from, std::span<const AmbientBoundary> ambient,
             const std::vector<Stream>& later);
  void add_tasks(const Tile& tile, std::vector<RowTask>& tasks);
  [[nodiscard]] const Walls& walls() const { return walls_; }

  /// The kernels, in their order. `Azimuth` is the axis of orbital advection, or 0 without it.
  template <int Azimuth>
  MHD_HOST_DEVICE void primitives(const Run& run, const Tile& tile) const;
  template <int D>
  MHD_HOST_DEVICE void sides(const Run& run, const Tile& tile) const;
  template <int D>
  MHD_HOST_DEVICE void fluxes(const Run& run, const Tile& tile) const;

 private:
  /// The parts of the scratch row. Each has room for the longest kind of row.
  enum Scratch : int { safe_left, safe_right, safe_flux, safe_edge, first_cells, scratch_parts };
  /// The most fields that the solver of one direction prefetches.
  static constexpr int kMostUpcoming = 16;

  [[nodiscard]] constexpr double* scratch(const Index& at, Scratch part) const {
    return scratch_.at(at, part * part_size_);
  }
  /// The gas and the field, then the tracers from `first_tracer_` on, and what the stage carries.
  [[nodiscard]] constexpr auto sources(const Tile& tile, int d) const {
    return sources_[d].first(first_carried_ + tile.carried());
  }
  /// Whether the stage takes the cells' own values for the sides of the faces normal to d.
  [[nodiscard]] constexpr bool is_rough(const Tile& tile, int d) const {
    return tile.stage.predicts && !full_order_[d];
  }

  MHD_HOST_DEVICE void convert_origin(const Tile& tile, const Run& run, double* row) const;
  MHD_HOST_DEVICE void weigh(const Tile& tile, RiemannRow& row, double* left, double* right) const;
  MHD_HOST_DEVICE void complete(const Tile& tile, const RiemannRow& row) const;
  MHD_HOST_DEVICE void damp_ripples(const Tile& tile, const RiemannRow& row) const;
  MHD_HOST_DEVICE void limit(const Tile& tile, const RiemannRow& row) const;
  MHD_HOST_DEVICE void take_first_order(const Tile& tile, const RiemannRow& row) const;
  MHD_HOST_DEVICE void take_cells(const Tile& tile, RiemannRow& row) const;
  MHD_HOST_DEVICE void close_diodes(const Tile& tile, const RiemannRow& row) const;
  template <class Prepare>
  MHD_HOST_DEVICE void blend_with_hll(const Tile& tile, const RiemannRow& row, bool as_needed,
                                      const Prepare& prepare) const;

  Walls walls_;
  OpenBoundaries open_boundaries_;
  Deviations deviations_;
  LeverArms lever_arms_;
  Riemann solver_;
  /// The edge scheme of the solvers that have no Alfven waves.
  Emf plain_emf_;
  /// As the solvers take it.
  double sound_squared_;
  /// If it has values: below one in the cells whose faces along the azimuth are left unlimited.
  View narrow_;

  std::array<std::span<const Reconstructor::Source>, 3> sources_;
  /// Their slots in a row of cells.
  std::array<const int*, 3> cell_slots_{};
  /// Slots of the sides of a face. The last two may hold c^2 of a barotropic gas, and the gas's
  /// share of the inertia.
  int first_tracer_, first_carried_, sound_slot_, share_slot_;
  /// The axes along which a predictor is reconstructed and solved as any stage is.
  std::array<bool, 3> full_order_{};

  /// The states on the cells' lower faces, and on their upper ones, which wait for the next cell.
  RowBuffer lower_;
  std::array<RowBuffer, 3> upper_;
  int part_size_;
  /// `shares_` has the share of the safe flux, and then the normal field beside open boundaries.
  RowBuffer scratch_, shares_;

  /// For each direction, its share of the fields to prefetch, and how far from its own row.
  struct Upcoming {
    const double* origin;
    std::ptrdiff_t row, plane;
  };
  std::array<std::array<Upcoming, kMostUpcoming>, 3> upcoming_{};
  Index upcoming_count_{};
};

}  // namespace mhd
