// The last resort: raises density and pressure, which breaks conservation.
#pragma once

#include <optional>

#include "state/mesh.hpp"

namespace mhd {

class Floors {
 public:
  Floors(const Mesh& mesh, const PhysicsSettings& physics);

  /// Whether the user gave any; those hold for positive values too.
  [[nodiscard]] bool given() const { return density_ || pressure_; }

  /// Evaluates the floors, so that bad values are found.
  void check(double time);

  /// Collective: returns the number of cells changed. Without a floor of the user's, a pressure
  /// that is not positive goes back to the cell's pressure in `before`.
  double apply(const State& state, const State& before, double time);

 private:
  const Mesh& mesh_;
  std::optional<CachedSample> density_, pressure_;
};

}  // namespace mhd
