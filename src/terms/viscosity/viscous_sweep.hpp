// The force and the energy flux of the viscous stress mu (grad v + grad v^T - 2/3 div v), as one
// pass.
//
// A face takes the derivatives along its normal from its two cells, with their mean mu. For the
// rest of the stress it takes the mean of what each cell finds with its own mu. The operator is
// then symmetric and never amplifies, whatever mu is. The stress acts with its lever arm, so
// angular momentum is conserved and a rigid rotation feels none.
#pragma once

#include "terms/viscosity/viscous_weights.hpp"

namespace mhd {

struct ViscousStage {
  /// With a layer of ghosts, like the two velocities.
  Field rho, nu;
  /// What the stress is taken of.
  VectorField velocity;
  /// The force, in the place of the momentum; and with `working`, the energy that it brings.
  State out;
  /// The velocity that the stress works on.
  VectorField working{};
};

class ViscousSweep {
 public:
  explicit ViscousSweep(const Block& block);

  void advance(const ViscousStage& stage);
  [[nodiscard]] const Register& shared_fluxes() const { return sweep_.shared(); }
  [[nodiscard]] const LevelRegister* level_fluxes() const { return sweep_.levels(); }
  [[nodiscard]] FluxRule flux_rule() const;
  /// After their flux correction.
  void correct(const ViscousStage& stage);

  /// This block's bound on the spectral radius. The force acts on the density `inertia`. It also
  /// chooses where the filter acts.
  double bound(const Field& rho, const Field& nu, const Field& inertia);

 private:
  /// With a filter, the sweep starts from filtered velocities.
  [[nodiscard]] ViscousStage filtered(const ViscousStage& stage) const;
  void add_filtered_change(const ViscousStage& stage);

  const Block& block_;
  FluxSweep sweep_;
  ViscousWeights weights_;
  ViscousStage filtered_;
};

}  // namespace mhd
