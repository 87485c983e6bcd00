// Holds variables at given values inside a region of the domain.
#pragma once

#include "state/prescribed.hpp"

namespace mhd {

class InternalBoundary {
 public:
  InternalBoundary(const Block& block, const InternalBoundarySettings& settings);

  void hold(const State& state, double time, const Field& sound_squared);
  /// For the stages of a diffusion step, in which only the field changes, no `energy` is given.
  void hold_field(const VectorField& field, double time, const View& energy = {});

 private:
  const Block& block_;
  CachedSample where_;
  Prescribed values_;
};

}  // namespace mhd
