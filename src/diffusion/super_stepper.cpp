#include "diffusion/super_stepper.hpp"

#include <algorithm>
#include <limits>

namespace mhd {

double SuperStepper::explicit_step(double bound) const {
  if (!(bound > 0)) return std::numeric_limits<double>::infinity();
  return settings_.overestimate.value_or(1) * 2 * settings_.safety / bound;
}

int SuperStepper::stages_for(double bound, double dt) const {
  return stage_count(settings_, dt / explicit_step(bound));
}

std::optional<int> SuperStepper::advance(ParabolicOperator& diffusion, double time, double dt) {
  int computed = 0;
  double expected = 0;
  while (true) {
    const int stages = stages_for(std::max(diffusion.restart(time), expected), dt);
    if (stages != std::ssize(schedule_.stages)) schedule_ = make_schedule(settings_, stages);
    const auto stable = [&](double bound) {
      return bound * dt <= schedule_.extent || settings_.overestimate;
    };
    double now = time;
    bool cut_short = false;
    for (StageWeights weights : schedule_.stages) {
      weights.rate *= dt;
      weights.first_rate *= dt;
      const double next = time + weights.time * dt;
      diffusion.stage(weights, now, next);
      now = next;
      ++computed;
      cut_short = diffusion.runs_away() && !stable(diffusion.largest_bound());
      if (cut_short) break;
    }
    const double met = diffusion.largest_bound();
    if (stable(met)) return computed;
    if (settings_.only_first_lobe()) return std::nullopt;
    // An attempt that went unstable overstates the bound, so it may grow only fourfold each time.
    // One that was cut short has not seen the worst.
    const double borne = schedule_.extent / dt;
    expected = std::min(cut_short ? std::max(met, 2 * borne) : met, 4 * borne);
  }
}

}  // namespace mhd
