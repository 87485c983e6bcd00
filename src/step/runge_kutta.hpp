// The strong-stability-preserving Runge-Kutta methods of Gottlieb, Shu & Tadmor (2001).
#pragma once

#include <span>

#include "base/choices.hpp"

namespace mhd {

/// The weight of a stage, and the share of the step that its result stands for.
struct Tableau {
  double weight, reached;
};

inline std::span<const Tableau> stages_of(Integrator integrator) {
  static constexpr std::array kRk2{Tableau{1, 1}, Tableau{0.5, 1}};
  static constexpr std::array kRk3{Tableau{1, 1}, Tableau{0.25, 0.5}, Tableau{2.0 / 3, 1}};
  if (integrator == Integrator::rk2) return kRk2;
  return kRk3;
}

}  // namespace mhd
