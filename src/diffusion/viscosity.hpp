// Viscosity with its heating.
//
// The stress is linear in the velocity, so the recursion runs on the velocity's time integral W,
// and each stage's momentum is the first plus the force of W. The energy takes no part in the
// stages: the stress of W works on the mean of the first and the last velocity. That matches the
// change of the kinetic energy cell by cell, however stiff the step. For this, nu is held at its
// value in the middle of the super-step.
#pragma once

#include "diffusion/coefficients.hpp"
#include "diffusion/term.hpp"
#include "diffusion/viscous_sweep.hpp"

namespace mhd {

class Viscosity final : public DiffusionTerm {
 public:
  Viscosity(Conditions& conditions, const Formula& nu);

  double restart(double time) override;
  void stage(const StageWeights& weights, double time, double next_time) override;
  double largest_bound() override { return bound_; }
  State finish() override;
  State rates(double dt) override;
  void release() override;
  std::optional<int> advance(SuperStepper& stepper, State& state, double time, double dt) override;

 private:
  /// The recursion of W with these weights, into `out`, ghosts included.
  void integrate(const StageWeights& weights, const VectorField& out) const;
  void discount_held(const State& state, const VectorField& free, const VectorField& mean) const;
  /// New fields for what the term changes.
  [[nodiscard]] State with_new_fields(State state) const;

  Conditions& conditions_;
  const Mesh& mesh_;
  Coefficients coefficients_;
  Field nu_;
  ViscousSweep sweep_;
  /// Whether nu is set for the super-step under way.
  bool nu_held_ = false;
  double bound_ = 0;
  /// Y_{j-1}, W_{j-1} and W_{j-2}.
  State latest_;
  VectorField integral_, older_;
};

}  // namespace mhd
