#include "terms/diffusion/cheapest_step.hpp"

#include <algorithm>
#include <cmath>

#include "terms/diffusion/schedule.hpp"

namespace mhd {
namespace {

constexpr double kMostAlpha = 1000;
/// In stages of diffusion: what a super-step takes besides, for its heat and its check; what a
/// stage of the flow takes; and what an explicit term adds to that.
constexpr double kWorkAroundStages = 2;
constexpr double kWorkOfFlow = 6;
constexpr double kWorkOfRates = 3;
/// Lets a step that was found to fit exactly do so again.
constexpr double kRoundOff = 1 + 1e-5;

RkgChoice widest(int stages, double tau) {
  const double s = stages;
  if (tau <= rkg_reach(kMostAlpha, 2, stages)) return {kMostAlpha, stages};
  return {(s * s - 1 - 3 * tau) / (2 * (tau - (s - 1))), stages};
}

}  // namespace

/// From the third derivative of Gegenbauer's polynomial at 1.
double error_constant(const RkgChoice& choice) {
  const auto growth = [&](int m) {
    return (choice.stages - m) * (choice.stages + 2 * choice.alpha + m) /
           (2 * (choice.alpha + m) + 1);
  };
  return (1 - growth(2) / growth(1)) / 6;
}

bool StepBudget::allows(const RkgChoice& choice, double dt) const {
  return error_constant(choice) * dt * dt <= kRoundOff * allowance;
}

RkgChoice StepBudget::cheapest_stages(double dt, int fewest) const {
  const double tau = dt / explicit_step;
  const int stable = tau <= 1 ? fewest : least_rkg_stages(least_alpha, 2, tau / kRoundOff);
  // Shorter steps are the cheaper way to any accuracy that twice as many stages do not give.
  int stages = stable;
  while (stages < 2 * stable && !allows(widest(stages, tau), dt)) ++stages;
  return widest(stages, tau);
}

double StepBudget::cheapest_step() const {
  const auto accurate = [&](const RkgChoice& choice) {
    return std::sqrt(allowance / error_constant(choice));
  };
  if (accurate({kMostAlpha, 3}) <= 2 * explicit_step) return accurate({kMostAlpha, 3});
  // Beyond this many stages, the next one makes no difference.
  constexpr int kMostTried = 200;
  double best = 0;
  double most_for_work = 0;
  for (int stages = 3; stages <= kMostTried; ++stages) {
    const double stable = explicit_step * rkg_reach(least_alpha, 2, stages);
    const double dt = std::min(stable, accurate({least_alpha, stages}));
    if (dt / (stages + kWorkAroundStages) > most_for_work) {
      best = dt;
      most_for_work = dt / (stages + kWorkAroundStages);
    }
    if (dt < stable) return best;
  }
  return std::min(accurate({least_alpha, kMostTried}),
                  explicit_step * rkg_reach(least_alpha, 2, kMostStages));
}

StepBudget::Parts StepBudget::cheapest_parts(double dt) const {
  const auto work_of = [&](double count) {
    const RkgChoice choice = cheapest_stages(dt / count, 2);
    return allows(choice, dt / count) ? count * (choice.stages + kWorkAroundStages) : HUGE_VAL;
  };
  const double enough = std::clamp(std::ceil(dt / cheapest_step()), 1.0, 1e9);
  const double count = enough > 1 && work_of(enough - 1) < work_of(enough) ? enough - 1 : enough;
  return {static_cast<int>(count), work_of(count)};
}

bool StepBudget::explicit_is_cheaper(double flow_dt, int flow_stages) const {
  const double shortening = 1 + flow_dt / explicit_step;
  return shortening < 2 && allows({kMostAlpha, 2}, flow_dt / shortening) &&
         shortening * flow_stages * (kWorkOfFlow + kWorkOfRates) <
             flow_stages * kWorkOfFlow + 2 * cheapest_parts(flow_dt / 2).work;
}

}  // namespace mhd
