// The stages of a super-step. They know nothing of the operator M but a bound on its spectrum.
#pragma once

#include <vector>

#include "base/fused.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// With D_j = Y_j - Y_0, and all times in units of the step dt:
///   D_j = last D_{j-1} + before_last D_{j-2} + rate dt M(Y_{j-1}) + first_rate dt M(Y_0).
/// Increments keep round-off relative to the change, not to the field.
struct StageWeights {
  double last = 0, before_last = 0, rate = 0, first_rate = 0;
  /// The time that Y_j stands for.
  double time = 0;
  /// The weight of Y_j - Y_0 in the estimate of the step's error.
  double in_error = 0;

  template <class T>
  [[nodiscard]] MHD_INLINE T combine(const T& of_last, const T& of_before_last, const T& of_rate,
                                     const T& of_first_rate) const {
    const T of_rates = plus_product(rate * of_rate, first_rate, of_first_rate);
    return plus_product(plus_product(of_rates, before_last, of_before_last), last, of_last);
  }
};

struct Schedule {
  std::vector<StageWeights> stages;
  /// Stable for lambda dt up to this.
  double extent = 0;
  /// A slow mode errs by this times (lambda dt)^(order + 1).
  double error_constant = 0;
  int order = 0;
};

/// How many explicit steps RKG covers.
double rkg_reach(double alpha, int order, int stages);
/// The fewest stages, at least 3, with which RKG covers tau explicit steps.
int least_rkg_stages(double alpha, int order, double tau);
/// Runge-Kutta-Gegenbauer with s stages; alpha = 1/2 is Runge-Kutta-Legendre.
Schedule rkg_schedule(double alpha, int order, int stages);

/// The cheapest steps that damp all stiff modes well, for the stages whose results only give
/// fluxes. They are of first order.
int rough_stage_count(double tau, int fewest);
Schedule rough_schedule(int stages);

int least_sts_stages(double nu, double tau);
/// Alexiades, Amiez & Gremaud (1996).
Schedule sts_schedule(double nu, int stages);

/// For STS, RKL or RKG. EXPL is a chain of midpoint steps, which serves waves too.
int stage_count(const DiffusionSettings& settings, double tau);
Schedule make_schedule(const DiffusionSettings& settings, int stages);

}  // namespace mhd
