// Thermal relaxation on one block.
#pragma once

#include "block/block.hpp"

namespace mhd {

class RelaxationSweep {
 public:
  RelaxationSweep(const Block& block, const RelaxationSettings& settings);

  /// The state after `dt`. It shares all but its energy, which lacks ghosts.
  State advance(const State& state, double time, double dt);

 private:
  /// With T_0 and tau of `middle`.
  State relax(const State& state, const State& middle, double time, double dt);

  const Block& block_;
  /// T_0 at the start and at the end of a step, if they differ.
  CachedSample temperature_;
  std::optional<CachedSample> last_temperature_;
  CachedSample time_scale_;
  bool sees_pressure_;
};

}  // namespace mhd
