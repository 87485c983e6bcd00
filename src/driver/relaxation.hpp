// Thermal relaxation, dT/dt = (T_0 - T) / tau. It is solved exactly for the tau in the middle of a
// step and a T_0 that is linear in time, so it is stable and does not overshoot, however long the
// step.
#pragma once

#include "state/mesh.hpp"

namespace mhd {

class Relaxation {
 public:
  Relaxation(const Mesh& mesh, const RelaxationSettings& settings);

  /// The state after `dt`. It shares all but its energy, which lacks ghosts.
  State advance(const State& state, double time, double dt);

 private:
  /// With T_0 and tau of `middle`.
  State relax(const State& state, const State& middle, double time, double dt);

  const Mesh& mesh_;
  /// T_0 at the start and at the end of a step, if they differ.
  CachedSample temperature_;
  std::optional<CachedSample> last_temperature_;
  CachedSample time_scale_;
  bool sees_pressure_;
};

}  // namespace mhd
