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
  FaceSweep(const Tile& tile, const Settings& settings);

  /// Prepares for the tile's stage. Its solvers prefetch their own streams, and those of `later`
  /// tasks.
  void begin(const std::vector<Stream>& later);
  void add_tasks(std::vector<RowTask>& tasks);
  [[nodiscard]] const Walls& walls() const { return walls_; }

 private:
  /// The parts of the scratch memory. Each has room for the longest kind of row.
  enum Scratch : int {
    lower_states,
    safe_left,
    safe_right,
    safe_flux,
    safe_edge,
    first_cells,
    shares,
    scratch_parts
  };

  [[nodiscard]] Index primitives_lag() const { return tile_.lag(1 - tile_.ghosts); }
  [[nodiscard]] Index faces_lag(int d) const { return tile_.lag(1, d, 0); }
  void share_out(const std::vector<Stream>& streams);
  /// `Azimuth` is the axis of orbital advection, or 0 without it.
  template <int Azimuth>
  void primitives(const Index& start, int count) const;
  template <int Azimuth>
  void convert(const State& state, const Field& entropy, const Index& start, int count,
               double* row) const;
  void convert_origin(const Index& start, int count, double* row) const;
  template <int D>
  void faces(const Index& start, int count) const;
  /// Where the sides of a face may hold c^2 of a barotropic gas, and the gas's share of their
  /// inertia.
  [[nodiscard]] int sound_slot() const { return first_tracer_ + tile_.block.model.tracers; }
  [[nodiscard]] int share_slot() const { return sound_slot() + 1; }
  void lift_limits(int d, const RowBuffer& cells, const Index& start, int count) const;
  void weigh(int d, const Index& start, RiemannRow& row, double* left, double* right) const;
  void complete(int d, const Index& start, const RiemannRow& row) const;
  void add_orbit(int d, const Index& start, const RiemannRow& row) const;
  void damp_ripples(int d, const Index& start, const RiemannRow& row) const;
  void limit(int d, const Index& start, const RiemannRow& row) const;
  void fall_back(int d, const Index& start, const RiemannRow& row) const;
  void take_cells(int d, const Index& start, RiemannRow& row) const;
  void close_diodes(int d, const Index& start, const RiemannRow& row) const;
  template <class Prepare>
  void blend_with_hll(int d, const Index& start, const RiemannRow& row, bool as_needed,
                      const Prepare& prepare) const;
  [[nodiscard]] double* scratch(Scratch part, int slot = 0) const {
    return scratch_ + part * part_size_ + slot * kPitch;
  }

  const Tile& tile_;
  Walls walls_;
  OpenBoundaries open_boundaries_;
  Deviations deviations_;
  LeverArms lever_arms_;
  RiemannKernel solver_, safe_solver_, predictor_;
  /// As the solvers take it.
  double sound_squared_;
  /// The gas and the field, then the tracers from `first_tracer_` on, and the stage's entropy.
  std::array<std::vector<Reconstructor::Source>, 3> sources_;
  int first_tracer_ = 0;
  /// The axes along which a predictor is reconstructed and solved as any stage is.
  std::array<bool, 3> full_order_{};
  /// The slots of the sources.
  std::array<std::vector<int>, 3> cell_slots_;
  /// The upper states wait here for the next cell along each axis.
  std::array<RowBuffer, 3> upper_;
  std::ptrdiff_t part_size_;
  double* scratch_;
  /// For each direction, its share of the fields to prefetch, and how far from its own row.
  struct Upcoming {
    const double* origin;
    std::ptrdiff_t row, plane;
  };
  std::array<std::vector<Upcoming>, 3> upcoming_;
};

}  // namespace mhd
