// Gives new fine cells their state, from the coarse cells that they replace.
//
// Mass, tracers, energy, the momenta with their lever arms, and the flux through each coarse face
// all stay, and no fine cell gets a divergence.
#pragma once

#include "levels/level_interpolator.hpp"

namespace mhd {

/// What goes from one mesh to the next.
struct Carried {
  State state;
  /// What the gas should have, whatever its total energy says. An isothermal gas has no values.
  Field pressure{};
  /// Each momentum times its lever arm. A Cartesian grid has no values.
  VectorField moments{};

  [[nodiscard]] std::vector<Variable> variables(const Model& model) const;
  /// With new fields in the place of all that have values.
  [[nodiscard]] Carried like(const Model& model, const std::function<Field()>& make) const;
};

class Prolongation {
 public:
  /// `coarse` holds the `cells` and one layer around them, and is used up.
  Prolongation(const Block& block, const LevelInterpolator& interpolator, Carried coarse,
               std::vector<Box> cells);

  /// Between these two, fine faces that were there before take the place of those on the coarse
  /// cells' sides.
  void interpolate(const Carried& fine) const;
  void complete(const Carried& fine) const;

 private:
  const Block& block_;
  const LevelInterpolator& interpolator_;
  Carried coarse_;
  std::vector<Box> cells_;
};

}  // namespace mhd
