// The row in which dual energy keeps the entropy between two steps: the pressure that the entropy
// gives, over the pressure that the total energy gives. Where a state lacks it, it is one.
#pragma once

#include <algorithm>

#include "state/state.hpp"

namespace mhd {

inline constexpr const char* kPressureRatio = "adiabat_ratio";

/// The pressure of the coldest gas is kept within this share of its entropy's.
inline constexpr double kLeastSlack = 0.01;

inline const VariableRow& pressure_ratio(const Model& model) {
  return *std::ranges::find(model.variables->of(Kind::auxiliary), kPressureRatio,
                            &VariableRow::stored);
}

}  // namespace mhd
