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
    double now = time;
    for (StageWeights weights : schedule_.stages) {
      weights.rate *= dt;
      weights.first_rate *= dt;
      const double next = time + weights.time * dt;
      diffusion.stage(weights, now, next);
      now = next;
    }
    computed += stages;
    const double met = diffusion.largest_bound();
    if (met * dt <= schedule_.extent || settings_.overestimate) return computed;
    if (settings_.only_first_lobe()) return std::nullopt;
    // An attempt that went unstable overstates the bound, so it may grow only fourfold each time.
    expected = std::min(met, 4 * schedule_.extent / dt);
  }
}

}  // namespace mhd
