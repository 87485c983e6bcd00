// The conserved variables of a block. Components are in storage order.
#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "grid/grid.hpp"

namespace mhd {

/// What the state's variables mean.
struct Model {
  bool ideal = true;
  /// Whether B lives on faces (constrained transport) or in cells (GLM).
  bool staggered = true;
  /// 1 for an isothermal gas.
  double gamma = 1;

  [[nodiscard]] AxisSet field_location(int a) const { return staggered ? face(a) : kCentre; }
  [[nodiscard]] double heat_capacity() const { return ideal ? 1 / (gamma - 1) : 0; }
};

/// How a variable turns in a mirror. GLM's psi behaves as the divergence of the field.
enum class Kind { scalar, velocity, field, field_divergence };

struct Variable {
  Field values;
  Kind kind = Kind::scalar;
  int component = 0;
  AxisSet location = kCentre;
};

/// Copies share their fields. `energy` has no values for an isothermal gas, nor `psi` without GLM.
struct State {
  Field rho;
  VectorField momentum;
  VectorField B;
  Field energy;
  Field psi;

  /// Those that have values, in the order above.
  [[nodiscard]] std::vector<Variable> variables(const Model& model) const;
};

/// With arbitrary values.
State new_state(const Grid& grid, const Model& model);

}  // namespace mhd
