#include "step/stepper.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace mhd {
namespace {

/// Halvings of a step before floors, and in all.
constexpr int kHalvingsBeforeFloors = 2;
constexpr int kHalvings = 8;

void count(const Attempt::Tally& done, Progress& progress) {
  progress.step += 1;
  progress.needed_floors = done.rescued;
  progress.lag = done.lag;
  progress.fallback_cells += done.fallback_cells;
  progress.floored_cells += done.floored_cells;
  progress.floored_mass += done.floored_mass;
  progress.energy_repairs += done.energy_repairs;
}

}  // namespace

Stepper::Stepper(BoundaryConditions& conditions)
    : domain_(conditions.domain()), parts_(conditions), faulty_(domain_.maxima().watch([this] {
        return std::vector{flag(!domain_.faults().empty())};
      })) {}

void Stepper::accept(const States& states, double time) {
  parts_.fill(states, time);
  parts_.floors.check(states, time);
  domain_.raise_faults<InputError>();
  found_ = parts_.inspect(states, time, true);
  if (!found_.physical) {
    throw InputError("initial: " + describe_unphysical(domain_, states) +
                     (domain_.any().model.ideal
                          ? "; the pressure must stand out from the round-off of the total energy"
                          : ""));
  }
}

void Stepper::recall(const Progress& progress) const {
  for (const auto& term : parts_.terms.all()) term->recall(progress, progress.time);
}

void Stepper::remember(Progress& progress) const {
  progress.controllers.clear();
  for (const auto& term : parts_.terms.all()) term->remember(progress);
}

void Stepper::name_controllers(Progress& progress) const {
  for (int place = 0; const auto& term : parts_.terms.all()) {
    const auto stored = progress.controllers.extract(std::to_string(place++));
    if (stored && !term->controller().empty())
      progress.controllers[term->controller()] = stored.mapped();
  }
}

StepPlan Stepper::preview(const States& states, const Progress& progress) {
  recall(progress);
  for (const auto& term : parts_.terms.all()) term->check(states, progress.time);
  domain_.raise_faults<InputError>();
  const StepPlan first = plan_step(parts_, states, progress, found_.rates, true);
  domain_.raise_faults<InputError>();
  return first;
}

States Stepper::caught_up(const States& states, const Progress& progress) {
  recall(progress);
  for (;;) {
    Attempt trial(parts_, states, found_,
                  {.time = progress.time,
                   .dt = 0,
                   .end = progress.time,
                   .use_floors = true,
                   .lag = progress.lag});
    const Attempt::Result result = trial.catch_up();
    parts_.fill(states, progress.time);
    domain_.raise_faults<RunError>();
    std::ranges::copy(trial.tally().warnings, std::back_inserter(warnings_));
    if (result == Attempt::Result::done) return trial.states();
    if (result != Attempt::Result::inaccurate) {
      throw RunError(
          fmt::format("scheme.diffusion.join_halves: the last half of step {} fails; turn it off",
                      progress.step));
    }
  }
}

void Stepper::advance(States& states, Progress& progress, double limit) {
  const KernelsOnly in_a_step;
  const double time = progress.time;
  const auto planned = [&] { return plan_step(parts_, states, progress, found_.rates, false).dt; };
  recall(progress);
  double dt = planned();
  // Round-off in the sum of many equal steps must not leave a sliver before the limit.
  bool lands = time + dt * (1 + 1e-6) >= limit;
  if (lands) dt = limit - time;

  bool cold = false;
  bool apart = false;
  const std::int64_t earlier_stages = progress.diffusion_stages;
  for (int halvings = 0;;) {
    if (!(time + dt > time)) {
      throw RunError(fmt::format(
          "the step has shrunk to {:.3g}, which no longer advances t = {:.6g}", dt, time));
    }
    const double end = lands ? limit : time + dt;
    // Shorter steps did not help last time, so they are not tried again while the trouble lasts.
    const bool use_floors = progress.needed_floors || halvings >= kHalvingsBeforeFloors;
    if (apart) parts_.terms.sort(true);
    parts_.void_faults.take();
    Attempt trial(parts_, states, found_,
                  {time, dt, end, use_floors, cold, progress.lag, !lands, progress.step == 0});
    const Attempt::Result result = trial.run();
    // A step that succeeds ends with a reduction, which has already looked for faults.
    if (result != Attempt::Result::done || faulty_.latest()[0] != 0)
      domain_.raise_faults<RunError>();
    progress.diffusion_stages += trial.tally().stages;
    std::ranges::copy(trial.tally().warnings, std::back_inserter(warnings_));
    if (result == Attempt::Result::done) {
      remember(progress);
      states = trial.states();
      found_ = trial.found();
      count(trial.tally(), progress);
      progress.cell_steps += static_cast<std::int64_t>(domain_.cells());
      progress.stages = progress.diffusion_stages - earlier_stages;
      progress.time = end;
      progress.dt = dt;
      progress.retried_steps += halvings > 0 || (apart && progress.step > 1) ? 1 : 0;
      return;
    }
    parts_.fill(states, time);
    if (result == Attempt::Result::turned_cold) {
      cold = true;
      continue;
    }
    // A term that is split off starts from a physical state, and so keeps it.
    if (result == Attempt::Result::unbalanced) {
      apart = true;
      continue;
    }
    if (result == Attempt::Result::inaccurate) {
      const double shorter = planned();
      lands = lands && shorter >= dt;
      dt = std::min(dt, shorter);
      continue;
    }
    // A step that was too long for its signals is no repair, and may shrink as far as it takes.
    if (result == Attempt::Result::failed && halvings++ == kHalvings) {
      const std::string what = describe_unphysical(domain_, trial.states());
      const std::string fault = domain_.communicator().first_text(parts_.void_faults.take());
      throw RunError(
          fmt::format("{} in step {}, from t = {:.9g}, even with the step cut to {:.3g}{}",
                      what.empty() ? "diffusion outran the step" : what, progress.step + 1, time,
                      dt, fault.empty() ? "" : "; " + fault));
    }
    apart = apart || result == Attempt::Result::failed;
    dt /= 2;
    lands = false;
  }
}

}  // namespace mhd
