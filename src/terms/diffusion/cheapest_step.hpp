// The super-steps of least work within an error, for the method `auto`.
//
// RKG of second order errs in a mode by C (lambda dt)^2 of its change, where C falls as alpha
// grows. So an error is kept by a bound on C dt^2.
#pragma once

#include <cmath>

namespace mhd {

/// Round-off grows with the square of the stages, and has to stay below any tolerance.
inline constexpr int kMostStages = 1000;

struct RkgChoice {
  double alpha;
  int stages;
};

/// The C of that choice.
double error_constant(const RkgChoice& choice);

struct StepBudget {
  struct Parts {
    int count;
    /// In stages.
    double work;
  };

  /// The fewest stages, but at least `fewest`, that are stable and within the allowance. They take
  /// the largest alpha that covers the step, which costs nothing. Two stages are Heun's method.
  [[nodiscard]] RkgChoice cheapest_stages(double dt, int fewest) const;
  /// The step that covers the most time for its work.
  [[nodiscard]] double cheapest_step() const;
  /// Into how many equal super-steps `dt` is best cut.
  [[nodiscard]] Parts cheapest_parts(double dt) const;
  /// Whether EXPL, which shortens the step of the flow, takes less work than two halves of it.
  [[nodiscard]] bool explicit_is_cheaper(double flow_dt, int flow_stages) const;
  [[nodiscard]] bool allows(const RkgChoice& choice, double dt) const;

  /// The longest Euler step that may be used, and the bound on C dt^2.
  double explicit_step = 0, allowance = HUGE_VAL;
  double least_alpha = 0;
};

}  // namespace mhd
