#include "step/parts.hpp"

namespace mhd {

void StepParts::prepare(Stage& stage) const {
  for (const auto& term : terms.all()) term->prepare(stage);
  if (equilibrium) stage.steady = equilibrium->states();
}

Fields StepParts::inertia_for(const Term& term, const States& states, double time) const {
  const StiffOrder order = term.stiff_order();
  return order == StiffOrder::local_motion || order == StiffOrder::motion ? inertia(states, time)
                                                                          : Fields();
}

Fields StepParts::inertia(const States& states, double time) const {
  return terms.inertia != nullptr ? terms.inertia->inertia(states, time) : Fields();
}

void StepParts::fill(const States& states, double time) const {
  conditions.ghosts().set_shear_time(time);
  conditions.fill(states, time);
}

Inspection StepParts::inspect(const States& states, double time, bool with_rate) const {
  Exchange nothing(conditions.domain(), {});
  return inspect(states, time, with_rate, nothing);
}

PerBlock<RateRequest> StepParts::rate_requests(const States& states, double time) const {
  PerBlock<RateRequest> requests(states.size());
  for (const auto& term : terms.all()) term->describe_signals(states, time, requests);
  return requests;
}

Inspection StepParts::complete(const States& states, double time, bool with_rate) const {
  conditions.ghosts().set_shear_time(time);
  FaultLog& faults = conditions.domain().faults();
  const FaultLog before = faults;
  Exchange ghosts = conditions.start_to_apply(states, time);
  Inspection found = inspect(states, time, with_rate, ghosts);
  // What the boundaries' formulas make of cells that are yet to be repaired is void.
  if (!found.physical) void_faults.note(std::exchange(faults, before).take());
  return found;
}

Inspection StepParts::inspect(const States& states, double time, bool with_rate,
                              Exchange& ghosts) const {
  PerBlock<RateRequest> requests;
  if (with_rate) {
    if (terms.has(Phase::shift)) ghosts.finish();
    requests = rate_requests(states, time);
  }
  Inspection found = mhd::inspect(conditions, states, time, requests, ghosts, had_shocks_);
  if (with_rate) had_shocks_ = found.flagged;
  return found;
}

}  // namespace mhd
