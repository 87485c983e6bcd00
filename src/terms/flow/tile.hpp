// What the parts of a sweep share: the stage being computed, and the buffers between them.
#pragma once

#include <vector>

#include "boundaries/ambient.hpp"
#include "boundaries/electric_boundaries.hpp"
#include "grid/wavefront.hpp"
#include "terms/flow/epicycle.hpp"
#include "terms/flow/reconstructor.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {

/// The states of a stage on one block: out = base + weight ((origin - base) + dt L(from)). Written
/// as an increment, so that no rounded weight multiplies a conserved total. `origin` and `from`
/// have their ghosts.
struct StageStates {
  const State &base, &origin, &from, &out;
};

/// What the kernels know of that stage. Each view may be without values.
struct FlowStage {
  /// Whether it is the first stage of the midpoint method, and whether `from` is not its origin.
  bool predicts = false, from_elsewhere = false;
  double weight = 1, dt = 0, time = 0;
  View sound_squared{};
  /// Of GLM's waves: their speed, and how often they cross the narrowest cell.
  double cleaning_speed = 0, cleaning_rate = 0;
  /// The cells, ghosts included, whose faces are computed at first order, and those whose velocity
  /// and field need no limiter.
  View first_order{}, smooth{};
  /// For the faces normal to each axis, the share of HLL in the cells' fluxes.
  VectorView shock_flags{};
  /// The velocity along the azimuth that orbital advection takes care of.
  View orbit{};
  EpicycleSources epicycle{};
  /// With ghosts: the state from which the gas's deviation is reconstructed, and what adds to the
  /// density where a force acts.
  StateView steady{};
  View inertia{};
  /// Where the mass fluxes are to be left.
  VectorView mass_flux{};
};

/// A field that a task goes through row by row, with the lag of the first row that it touches.
struct Stream {
  View values;
  Index lag;
};

struct Tile {
  Tile(SweepSetup& setup, const Box& largest);
  void move_to(const Box& box);

  /// A lag or lifetime of `usual` rows along each marching axis, but `special` along `axis`.
  [[nodiscard]] Index lag(int usual, int axis = 0, int special = 0) const {
    const Index rows = grid.lag(usual);
    return axis > 0 && grid.present(axis) ? placed(rows, axis, special) : rows;
  }
  [[nodiscard]] Index edge_lag(int a) const { return lag(halo, a, halo + 1); }
  /// The rows of a box with the full width of the buffers, which keeps their vectors aligned.
  [[nodiscard]] Box full_width(const Box& box) const {
    return box.with(0, extent.lo[0], extent.hi[0]);
  }
  /// For rows of the tile's full width.
  [[nodiscard]] RowBuffer buffer(SweepSetup& setup, int variables,
                                 const Index& lifetime = {}) const {
    return {setup.supply, extent, variables, kPitch, lifetime, padded(extent.size(0))};
  }
  /// How many densities the stage carries beside the tracers.
  [[nodiscard]] constexpr int carried() const { return static_cast<int>(from.carried.size()); }

  GridView grid;
  Model model;
  Emf emf;
  /// The layers of ghosts that the reconstruction needs.
  int ghosts;
  /// How many rows of faces beyond the tile the edges need.
  int halo;
  /// The most densities that a stage carries.
  int most_carried;
  /// Where the tracers start in a row of cells, and in a row of fluxes.
  int first_concentration, first_tracer_flux;
  /// The same for the carried densities, which follow them.
  int first_carried, first_carried_flux;
  /// Whether the cells hold c^2 in the place of the pressure.
  bool isothermal;
  /// Where those of a barotropic gas hold it, and where a predictor keeps the two parts of a
  /// FastBound.
  int sound, fast_bound;
  /// Whether its stages have a steady state, and an inertia.
  bool deviates, weighed;
  std::array<Reconstructor, 3> reconstruct;

  FlowStage stage;
  StateView origin, from;
  GivenElectric electric;

  Box cells, extent;
  RowBuffer primitives;
  /// The primitive variables of the steady state, and by how much the gas's deviate from them.
  RowBuffer steady, deviations;
  std::array<RowBuffer, 3> fluxes, face_data, edges;
};

/// Writes the sums of the flags of a run's cells and of those `below` to `shares`, or returns false
/// if all are zero.
MHD_HOST_DEVICE bool add_flags(const View& flags, const Index& below, const Run& run,
                               double* shares);

/// Moves `variables` variables of a row toward another row by their `shares`, of at most one.
MHD_HOST_DEVICE void blend_row(const double* shares, const double* from, double* to, int variables,
                               int count);

}  // namespace mhd
