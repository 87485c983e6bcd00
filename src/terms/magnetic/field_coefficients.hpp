// The coefficients of the Ohmic, ambipolar and Hall terms.
#pragma once

#include "base/prefetch.hpp"
#include "base/simd.hpp"
#include "grid/field.hpp"

namespace mhd {

/// A pass over many fields jumps between them too often for the processor to notice that it reads
/// each in order, so each row asks for the next.
MHD_INLINE void fetch_for_later(const double* values) { prefetch<2>(values); }

/// On one block.
struct FieldCoefficients {
  enum class Kind { constant, ohmic, ambipolar, hall };

  /// `constant` is Ohmic diffusion alone, the same everywhere and always.
  Kind kind = Kind::constant;
  VectorView ohmic;
  /// Whether the three Ohmic coefficients differ.
  bool tensor = false;
  /// Of the ambipolar or the Hall term, as in FieldCoefficient. `cap` may have no values.
  View nonlinear, cap;
  bool is_diffusivity = false;
  /// How many cells beyond an edge its field looks: two with the Hall term's damping of fourth
  /// order.
  int reach = 1;
  /// Whether the operator supplies the electric field that a boundary prescribes.
  bool supplies_electric = false;
};

/// The eta of the ambipolar or the Hall term, whose diffusivity is eta times `strength`.
class NonlinearRow {
 public:
  MHD_INLINE NonlinearRow(const FieldCoefficients& coefficients, const Index& start)
      : given_(coefficients.nonlinear ? coefficients.nonlinear.at(start) : nullptr),
        cap_(coefficients.cap ? coefficients.cap.at(start) : nullptr),
        is_diffusivity_(coefficients.is_diffusivity) {}

  MHD_INLINE void prefetch(std::ptrdiff_t i) const { fetch_for_later(given_ + i); }

  MHD_INLINE Lanes operator()(const Lanes& strength, int i) const {
    Lanes eta = load(given_ + i);
    if (cap_ != nullptr) {
      const Lanes size = abs(is_diffusivity_ ? eta : eta * strength);
      eta *= load(cap_ + i) / max(size, load(cap_ + i));
    }
    return is_diffusivity_ ? ratio_or_zero(eta, strength) : eta;
  }

 private:
  const double* given_;
  const double* cap_;
  bool is_diffusivity_;
};

}  // namespace mhd
