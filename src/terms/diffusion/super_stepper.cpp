#include "terms/diffusion/super_stepper.hpp"

#include <algorithm>
#include <limits>

namespace mhd {

double SuperStepper::explicit_step(double bound) const {
  if (!(bound > 0)) return std::numeric_limits<double>::infinity();
  return settings_.overestimate.value_or(1) * 2 * settings_.safety / bound;
}

void SuperStepper::prepare() {
  budget_.explicit_step = explicit_step(bound_);
  const double tau = dt_ / budget_.explicit_step;
  estimated_ = tau >= estimate_from_;
  if (rough_stages_ > 0) {
    schedule_ = rough_schedule(rough_stage_count(tau, rough_stages_));
  } else if (settings_.automatic()) {
    const auto [alpha, stages] = budget_.cheapest_stages(dt_, estimated_ ? 3 : 2);
    schedule_ = rkg_schedule(alpha, 2, stages);
  } else {
    schedule_ = make_schedule(settings_, stage_count(settings_, tau));
  }
  estimated_ = estimated_ && schedule_.stages.size() >= 3;
}

std::optional<int> SuperStepper::advance(ParabolicOperator& diffusion, double time, double dt) {
  begin();
  while (true) {
    attempt(diffusion, time, dt);
    const Verdict verdict = judge(diffusion);
    if (verdict == Verdict::stable) return computed_;
    if (verdict == Verdict::too_long) return std::nullopt;
  }
}

void SuperStepper::attempt(ParabolicOperator& diffusion, double time, double dt) {
  bound_ = std::max(diffusion.restart(time), expected_);
  dt_ = dt;
  prepare();
  if (estimated_) {
    double all = 0;
    for (const StageWeights& weights : schedule_.stages) all += weights.in_error;
    diffusion.add_to_error(-all, true);
  }
  double now = time;
  for (StageWeights weights : schedule_.stages) {
    weights.rate *= dt;
    weights.first_rate *= dt;
    const double next = time + weights.time * dt;
    diffusion.stage(weights, now, next);
    if (estimated_ && weights.in_error != 0) diffusion.add_to_error(weights.in_error, false);
    now = next;
    ++computed_;
    cut_short_ = diffusion.runs_away() && !stable(diffusion.largest_bound());
    if (cut_short_) break;
  }
  diffusion.end_attempt();
}

SuperStepper::Verdict SuperStepper::judge(ParabolicOperator& diffusion) {
  const double met = diffusion.largest_bound();
  if (stable(met)) return Verdict::stable;
  if (settings_.only_first_lobe()) return Verdict::too_long;
  // An attempt that went unstable overstates the bound, so it may grow only fourfold each time.
  // One that was cut short has not seen the worst.
  const double borne = schedule_.extent / dt_;
  expected_ = std::min(cut_short_ ? std::max(met, 2 * borne) : met, 4 * borne);
  // `auto` can take shorter steps instead, in which the bound has less time to grow.
  const bool too_many = settings_.automatic() && std::ssize(schedule_.stages) > kMostStages / 2;
  return too_many ? Verdict::too_long : Verdict::again;
}

}  // namespace mhd
