// The stages of the integrators. RK2 and RK3 are the strong-stability-preserving methods of
// Gottlieb, Shu & Tadmor (2001). The fast one is van Leer's midpoint method (Stone & Gardiner
// 2009).
#pragma once

#include <span>

#include "base/choices.hpp"

namespace mhd {

/// A predictor needs the rates at first order only. A corrector takes nothing but the rates from
/// its result.
enum class StageKind { euler, predictor, corrector };

/// The weight of a stage, and the share of the step that its result stands for.
struct Tableau {
  double weight, reached;
  StageKind kind = StageKind::euler;
};

inline std::span<const Tableau> stages_of(Integrator integrator) {
  static constexpr std::array kRk2{Tableau{1, 1}, Tableau{0.5, 1}};
  static constexpr std::array kRk3{Tableau{1, 1}, Tableau{0.25, 0.5}, Tableau{2.0 / 3, 1}};
  static constexpr std::array kFast{Tableau{0.5, 0.5, StageKind::predictor},
                                    Tableau{1, 1, StageKind::corrector}};
  if (integrator == Integrator::rk3) return kRk3;
  return integrator == Integrator::rk2 ? kRk2 : kFast;
}

}  // namespace mhd
