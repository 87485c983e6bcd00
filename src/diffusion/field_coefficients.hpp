// The coefficients of the Ohmic, ambipolar and Hall terms.
#pragma once

#include "diffusion/coefficients.hpp"

namespace mhd {

/// What one operator applies: either or both of the diffusion terms, or the Hall term alone.
struct FieldTerms {
  std::optional<VectorFormula> ohmic{};
  std::optional<FieldCoefficient> ambipolar{}, hall{};
};

struct FieldCoefficients : Coefficients {
  enum class Kind { constant, ohmic, ambipolar, hall };

  FieldCoefficients(Conditions& conditions, const FieldTerms& terms);

  /// `constant` is Ohmic diffusion alone, the same everywhere and always.
  Kind kind = Kind::constant;
  VectorField ohmic;
  /// Whether the three Ohmic coefficients differ.
  bool tensor = false;
  /// Of the ambipolar or the Hall term, as in FieldCoefficient. `cap` may have no values.
  Field nonlinear, cap;
  bool is_diffusivity = false;
};

}  // namespace mhd
