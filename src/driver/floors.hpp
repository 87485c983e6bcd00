// The last resort: raises density and pressure, which breaks conservation.
#pragma once

#include <optional>

#include "state/mesh.hpp"

namespace mhd {

class Floors {
 public:
  struct Change {
    double cells = 0, mass = 0;
  };

  Floors(const Mesh& mesh, const PhysicsSettings& physics);

  /// Whether the user gave any; those hold for positive values too.
  [[nodiscard]] bool given() const { return density_ || pressure_; }

  /// Evaluates the floors, so that bad values are found.
  void check(const State& state, double time) { evaluate(state, state, time); }

  /// Collective. Without a floor of the user's, a pressure that is not positive goes back to the
  /// cell's pressure in `before`.
  Change apply(const State& state, const State& before, double time);

 private:
  /// The least density and pressure; one that is not given has no values.
  std::array<Field, 2> evaluate(const State& state, const State& before, double time);

  const Mesh& mesh_;
  std::optional<CachedSample> density_, pressure_;
};

}  // namespace mhd
