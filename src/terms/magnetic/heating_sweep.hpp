// What a change of the field does to the total energy.
//
// The energy moves with the Poynting flux G x B of the integrated edge field and the field half way
// through the step. On faces that obeys a discrete Poynting theorem exactly, so the stages need no
// energy of their own. What the cell-centred field loses beyond that flux is the heat.
#pragma once

#include "levels/level_register.hpp"
#include "state/cell_row.hpp"

namespace mhd {

/// The field at one end of a step, where the model keeps it and on faces (the same, unless GLM).
struct FieldLevel {
  VectorField native, faces;
};

/// The total energy or its rate, and the heat that is in that.
struct Heated {
  Field energy, heat;
};

/// What the kernels work on.
struct EnergyBalance {
  VectorView emf, faces_before, faces_after, field, other;
  View base;
  /// If it has a state, `other` is the rate of change of that state's field, and not its later
  /// value.
  Cells gas;
  double euler_step = 0;
  View out{}, heat{};
};

class HeatingSweep {
 public:
  explicit HeatingSweep(const Block& block);

  /// After the field went from `before` to `after` under `integral`.
  Heated after_step(const Field& energy, const VectorField& integral, const FieldLevel& before,
                    const FieldLevel& after);
  /// The rates in an Euler stage of length `dt`, under the edge field `emf` that changes the
  /// state's field at `field_rate`.
  Heated rate(const State& state, const VectorField& faces, const VectorField& emf,
              const VectorField& field_rate, double dt);

  /// The Poynting flux through the borders with other levels, in the last of those.
  [[nodiscard]] const LevelRegister* level_fluxes() const { return &levels_; }
  /// Once it is compared. If `cold` has values, the cells that are cold in that state keep their
  /// own flux. Returns their number.
  [[nodiscard]] double correct(const Heated& heated, const State& cold) const;
  /// The energy that those cells so gain.
  [[nodiscard]] Field kept_by(const State& cold) const;

 private:
  Heated solve(EnergyBalance balance);

  const Block& block_;
  RowBuffer products_;
  LevelRegister levels_;
};

}  // namespace mhd
