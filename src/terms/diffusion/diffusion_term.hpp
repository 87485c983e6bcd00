// A term that is super-stepped, or joins the Runge-Kutta stages, as its method says.
#pragma once

#include "terms/diffusion/coefficients.hpp"
#include "terms/diffusion/super_stepper.hpp"
#include "terms/term.hpp"

namespace mhd {

/// The working memory and the ghosts of such a term with this method.
Needs diffusion_needs(const Settings& settings, DiffusionMethod method);

class DiffusionTerm : public Term, public ParabolicOperator {
 public:
  /// A `dispersive` term is no diffusion, and its stages are not counted.
  DiffusionTerm(BoundaryConditions& conditions, const DiffusionSettings& settings,
                bool dispersive = false)
      : conditions_(conditions),
        domain_(conditions.domain()),
        coefficients_(conditions),
        stepper_(settings),
        dispersive_(dispersive) {}

  [[nodiscard]] Phase phase() const final {
    return stepper_.settings().method == DiffusionMethod::expl ? Phase::rates : Phase::split;
  }
  Limit limit(const States& states, double time, const LimitRequest& request) final;
  States advance(const States& states, double time, double dt) override;
  Outcome outcome() override { return outcome_; }
  void add_rates(const Stage& stage, Rates& rates) final;

  /// Takes states with their ghosts as Y_0, to go on from them.
  virtual void take(const States& states) { start_ = states; }
  /// After a restart: the rates of what the term changes, for an Euler stage of length dt.
  virtual States rates(double dt) = 0;

 protected:
  /// The states after the last stage, without ghosts. They share with Y_0 what the term does not
  /// change.
  virtual States finish() = 0;
  /// Lets go of all fields of a step.
  virtual void release() { start_ = {}; }

  BoundaryConditions& conditions_;
  const Domain& domain_;
  Coefficients coefficients_;
  SuperStepper stepper_;
  States start_;
  Outcome outcome_;

 private:
  bool dispersive_;
};

}  // namespace mhd
