#include "terms/diffusion/diffusion_term.hpp"

namespace mhd {

Needs diffusion_needs(const Settings& settings, DiffusionMethod method) {
  const bool staggered = settings.scheme.staggered();
  Needs needs{.ghosts = staggered ? 1 : 2};
  if (method == DiffusionMethod::expl) {
    needs.while_in_stage = 6;
  } else {
    needs.while_split = staggered ? 8 : 14;
  }
  return needs;
}

Limit DiffusionTerm::limit(const States& states, double time, const LimitRequest& request) {
  const DiffusionSettings& settings = stepper_.settings();
  const std::optional<double> ratio = settings.max_ratio ? settings.max_ratio : request.ratio;
  const bool split = phase() == Phase::split;
  if (!request.in_full && !ratio && split) return {};
  start_ = states;
  const double step = stepper_.explicit_step(restart(time));
  release();
  Limit found;
  (dispersive_ ? found.whistler_dt : found.diffusion_dt) = step;
  if (ratio) found.longest = *ratio * step;
  if (!split) found.explicit_rate = 1 / step;
  if (!dispersive_)
    found.stages = [=](double dt) { return split ? stage_count(settings, dt / step) : 1; };
  return found;
}

States DiffusionTerm::advance(const States& states, double time, double dt) {
  take(states);
  const std::optional<int> stages = stepper_.advance(*this, time, dt);
  outcome_ = {stages ? Outcome::stands : Outcome::too_long, stages.value_or(0)};
  States result = finish();
  release();
  return result;
}

void DiffusionTerm::add_rates(const Stage& stage, Rates& rates) {
  take(stage.from);
  const double bound = restart(stage.time);
  const States own = this->rates(stage.dt);
  release();
  mhd::add_rates(domain_, own, rates);
  rates.diffusion_stages += dispersive_ ? 0 : 1;
  if (!stepper_.settings().overestimate) rates.share += bound * stage.dt / 2;
}

}  // namespace mhd
