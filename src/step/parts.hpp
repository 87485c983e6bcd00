// What every step works with: the terms, the boundary conditions, and the repairs that last.
#pragma once

#include "step/drivers.hpp"
#include "step/equilibrium/equilibrium.hpp"
#include "step/inspection.hpp"
#include "step/phases.hpp"
#include "step/repairs/floors.hpp"
#include "step/repairs/tracer_bounds.hpp"
#include "step/timed_sources.hpp"

namespace mhd {

/// Everything is collective.
struct StepParts {
  explicit StepParts(BoundaryConditions& conditions)
      : conditions(conditions),
        terms(conditions),
        timed_sources(conditions),
        floors(conditions.domain()),
        drivers(influence_of(conditions.domain().settings(), terms.all())),
        tracer_bounds(conditions.ghosts(), drivers.feeds, terms.has(Phase::shift)) {
    if (conditions.domain().settings().equilibrium) equilibrium.emplace(*this);
  }

  /// Adds what the terms and the equilibrium have for a stage.
  void prepare(Stage& stage) const;
  /// What the terms add to the density where a force acts, if they do; and the same only if
  /// `term` needs it.
  [[nodiscard]] Fields inertia(const States& states, double time) const;
  [[nodiscard]] Fields inertia_for(const Term& term, const States& states, double time) const;
  /// Fills the ghosts of a state that stands for this time.
  void fill(const States& states, double time) const;
  /// Checks a state that has its ghosts.
  [[nodiscard]] Inspection inspect(const States& states, double time, bool with_rate) const;
  [[nodiscard]] PerBlock<RateRequest> rate_requests(const States& states, double time) const;
  /// Applies all boundaries to a new state, and checks it.
  [[nodiscard]] Inspection complete(const States& states, double time, bool with_rate) const;

  BoundaryConditions& conditions;
  Phases terms;
  TimedSources timed_sources;
  Floors floors;
  Influence drivers;
  TracerBounds tracer_bounds;
  std::optional<Equilibrium> equilibrium{};
  /// What formulas made of a state in this attempt that was not physical. It may also be the cause.
  mutable FaultLog void_faults{};

 private:
  [[nodiscard]] Inspection inspect(const States& states, double time, bool with_rate,
                                   Exchange& ghosts) const;

  mutable bool had_shocks_ = false;
};

}  // namespace mhd
