// Solves the Riemann problems of a row of faces.
#pragma once

#include <span>

#include "base/choices.hpp"
#include "block/state.hpp"

namespace mhd {

/// The slots of each row are those of terms/flow/rows.hpp.
struct RiemannRow {
  const double* left;
  const double* right;
  /// The normal field, with constrained transport.
  const double* normal_field;
  double* flux;
  double* edge;
  int count;
  Model model;
  /// c^2 of an isothermal gas, or 0 if it varies and stands in the states.
  double sound_squared;
  /// GLM's cleaning speed.
  double cleaning_speed;
  /// Rows that later tasks will need. The solver has arithmetic enough to hide their way from
  /// memory.
  std::span<const double* const> prefetch{};
  /// If the gas carries an adiabat: its slot in the states, and in the fluxes.
  int adiabat = 0, adiabat_flux = 0;
};

using RiemannKernel = void (*)(const RiemannRow&);

RiemannKernel riemann_kernel(Riemann solver, Emf emf, bool ideal);

}  // namespace mhd
