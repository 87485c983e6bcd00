// The source terms of the hyperbolic step: curvature, gravity, and the damping of GLM's psi.
#pragma once

#include <optional>

#include "hyperbolic/tile.hpp"

namespace mhd {

class Forces {
 public:
  /// The slots of the row that `compute` fills.
  enum Slot : int { momentum = 0, energy = 3, psi, count };

  Forces(const Tile& tile, const PhysicsSettings& physics);

  [[nodiscard]] bool acts_on(int slot) const;
  void set_time(double time);
  void compute(const Index& start, int count, double* out) const;

 private:
  void add_curvature(int a, const Index& start, int count, double* out) const;
  void add_potential(int d, const Index& start, int count, double* out) const;
  void add_acceleration(int a, const Index& start, int count, double* out) const;

  const Tile& tile_;
  std::array<std::array<Separable, 3>, 3> curvature_;
  /// The potential on the faces of each axis and then at centres, or the acceleration.
  std::vector<CachedSample> gravity_;
  std::vector<Field> gravity_values_;
  bool from_potential_;
  double inverse_least_width_ = 0;
};

/// Collective: the width of the narrowest cell.
double least_width(const Mesh& mesh);

}  // namespace mhd
