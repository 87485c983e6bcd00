#include "driver/step_plan.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "driver/runge_kutta.hpp"

namespace mhd {
namespace {

/// A frozen fluid without a fixed step takes this many explicit steps at once, and this many steps.
constexpr double kFrozenRatio = 10;
constexpr double kFrozenSteps = 100;

int count_stages(const Settings& settings, Terms& terms, const std::vector<double>& explicit_steps,
                 double dt) {
  const int parts = acts_alone(settings.physics, terms) ? 1 : 2;
  int stages = 0;
  auto step = explicit_steps.begin();
  for (const Terms::Entry& entry : terms.entries()) {
    if (!entry.is_explicit()) {
      stages += parts * stage_count(entry.stepper.settings(), dt / parts / *step);
    } else if (!entry.dispersive) {
      stages += static_cast<int>(stages_of(settings.scheme.integrator).size());
    }
    ++step;
  }
  return stages;
}

}  // namespace

bool acts_alone(const PhysicsSettings& physics, Terms& terms) {
  return physics.frozen_fluid && !terms.any_explicit() &&
         terms.entries().size() + (physics.relaxation ? 1 : 0) == 1;
}

StepPlan plan_step(const Settings& settings, Terms& terms, const State& state, double time,
                   const SignalRates& rates, bool in_full) {
  const std::optional<double>& fixed = settings.time.step;
  const bool flows = !settings.physics.frozen_fluid;
  if (fixed && flows && *fixed * rates.flow > 1) {
    throw RunError(
        fmt::format("{}: a step of {:.6g} is unstable at t = {:.6g}: its Courant number is {:.3g}",
                    settings.time.step_origin, *fixed, time, *fixed * rates.flow));
  }
  StepPlan plan;
  if (flows) plan.hyperbolic_dt = settings.scheme.cfl / rates.step;
  double longest = StepPlan::kNoLimit;
  // A fixed step is divided where more than the flow would have shortened a free one.
  if (fixed && flows && rates.step > rates.flow * (1 + 1e-9))
    longest = std::max(settings.scheme.cfl, *fixed * rates.flow) / rates.step;
  double explicit_rate = 0;
  std::vector<double> explicit_steps;
  for (const Terms::Entry& entry : terms.entries()) {
    std::optional<double> ratio = entry.stepper.settings().max_ratio;
    if (!flows && !fixed) ratio = ratio.value_or(kFrozenRatio);
    if (!in_full && !ratio && !entry.is_explicit()) continue;
    const double step = explicit_steps.emplace_back(entry.explicit_step(state, time));
    double& limit = entry.dispersive ? plan.whistler_dt : plan.diffusion_dt;
    limit = std::min(limit, step);
    if (ratio) longest = std::min(longest, *ratio * step);
    if (entry.is_explicit()) explicit_rate += 1 / step;
  }
  // A fixed step may pass the Courant number, but not by the help of an explicit term.
  if (explicit_rate > 0)
    longest =
        std::min(longest, 1 / ((flows ? rates.step / settings.scheme.cfl : 0) + explicit_rate));
  if (fixed) {
    plan.dt = *fixed / std::max(std::ceil(*fixed / longest), 1.0);
  } else {
    const double span = settings.time.end - settings.time.start;
    plan.dt = std::min(longest, flows ? plan.hyperbolic_dt : span / kFrozenSteps);
  }
  if (in_full) {
    plan.stages =
        count_stages(settings, terms, explicit_steps, std::min(plan.dt, settings.time.end - time));
  }
  return plan;
}

}  // namespace mhd
