// Solves the Riemann problems of a row of faces.
#pragma once

#include <span>

#include "base/choices.hpp"
#include "grid/loop.hpp"
#include "state/state.hpp"

namespace mhd {

/// The slots of each row are those of terms/flow/rows.hpp.
struct RiemannRow : Run {
  /// The normal of the faces.
  int axis;
  const double* left;
  const double* right;
  /// The normal field, with constrained transport.
  const double* normal_field;
  double* flux;
  double* edge;
  Model model;
  /// c^2 of an isothermal gas. If it stands in the states: 0 for their mean, or -1 for each its
  /// own.
  double sound_squared;
  /// GLM's cleaning speed.
  double cleaning_speed;
  /// Rows that later tasks will need. The solver has arithmetic enough to hide their way from
  /// memory.
  std::span<const double* const> prefetch{};
  /// How many densities are carried, and the slot of the first in the states and in the fluxes.
  int carried = 0, first_carried = 0, first_carried_flux = 0;
  /// For `three_waves`, whose two sides are rows of cells: where each slot of a side lies in them.
  const int* cell_slots = nullptr;
  /// And where the two parts of their FastBound lie.
  int fast_slot = 0;
  /// c^2 of a barotropic gas in the cells on the two sides. It only sets the solver's dissipation,
  /// and is so never more than the step allows, even where it jumps with the density.
  std::array<const double*, 2> cell_sound{};

  [[nodiscard]] constexpr Index below() const { return moved(start, axis, -1); }
  [[nodiscard]] constexpr int slot(int of_side) const {
    return cell_slots != nullptr ? cell_slots[of_side] : of_side;
  }
};

MHD_HOST_DEVICE void solve(Riemann solver, Emf emf, const RiemannRow& row);

}  // namespace mhd
