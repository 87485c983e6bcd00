// Prepares the forcing of the stiff terms through the Runge-Kutta stages of one step.
// terms/forcing.hpp has the method.
#pragma once

#include "terms/term.hpp"

namespace mhd {

/// Everything is collective.
class StiffCoupling {
 public:
  /// The stages go from `start`, which has its ghosts, over `dt`. If they have values,
  /// `before_whistlers` is the field before the first half of the Hall term, and `winding` the rate
  /// at which orbital advection winds up the field.
  StiffCoupling(const Domain& domain, States start, double dt, const VectorFields& before_whistlers,
                VectorFields winding, bool slides);

  /// Both add to the energy of a stage's result what keeps its pressure true: the first once its
  /// field is final, and the second once its momentum is. It needs `unforced`, and may be tried
  /// again.
  void lend_for_field(const Stage& stage);
  void lend_for_motion(const Stage& stage, const Fields& inertia);
  /// Once the stage stands.
  void keep_loans() { kept_ = loans_; }

  /// For the second half of the Hall term: the result of the last stage, with the change that
  /// diffusion is expected to make of its field. The stage's `from` stands for the share `reached`
  /// of the step.
  States with_expected_field(const Stage& stage, const States& states, double reached);
  /// Takes that change out of what the Hall term has made of those `expected` states.
  States without_expected_field(const States& expected, const States& states);

  /// For the stage that reaches this share of the step.
  [[nodiscard]] Forcing forcing(double reached, bool last, const States& middle) const;

 private:
  struct Loans {
    Fields field, motion;
  };

  void lend(const Stage& stage, Fields Loans::*kind, const Fields& amount);

  const Domain& domain_;
  States start_;
  double dt_;
  bool slides_;
  /// What the first half of the Hall term has done to the field, and the rate of winding.
  VectorFields lead_, winding_;
  VectorFields first_field_, expected_;
  /// Those in the result of the stage under way, and in that of the one before.
  Loans loans_, kept_;
};

}  // namespace mhd
