// One time step: the Runge-Kutta stages, the terms that are split off around them, and the repairs
// that keep the state physical.
#pragma once

#include <cstdint>
#include <optional>

#include "driver/drivers.hpp"
#include "driver/floors.hpp"
#include "driver/relaxation.hpp"
#include "driver/step_plan.hpp"
#include "hyperbolic/adiabat.hpp"
#include "hyperbolic/hyperbolic.hpp"
#include "hyperbolic/orbital_advection.hpp"
#include "hyperbolic/tracer_bounds.hpp"
#include "state/progress.hpp"
#include "state/survey.hpp"

namespace mhd {

class Stepper {
 public:
  /// Collective, like all that follows.
  Stepper(Conditions& conditions, const Settings& settings);

  /// Notes the problem's initial state, with its ghosts, also in a run that then resumes.
  void start_from(const State& initial);

  /// Fills the ghosts of a state from outside, and checks it. Throws InputError.
  void accept(const State& state, double time);

  /// The next step before it is shortened to land on an output, with all its limits and stages.
  StepPlan preview(const State& state, double time);

  /// Takes a step that ends no later than `limit`. On a RunError, `state` holds what went wrong.
  void advance(State& state, Progress& progress, double limit);

 private:
  /// What one try at a step has done.
  struct Attempt {
    State state;
    double dt = 0;
    bool use_floors = false;
    /// Whether a floor had to mend a state that was not physical.
    bool rescued = false;
    /// Whether it failed because signals had grown too fast for it.
    bool outrun = false;
    /// Whether it carries an adiabat even if no gas is cold yet, and whether it failed for lack of
    /// one.
    bool with_adiabat = false, lacked_adiabat = false;
    /// Of its state. The marks are the last that were sought.
    Survey found{};
    std::optional<Adiabat> adiabat{};
    EnergyRepairs energy_repairs{};
    double floored_mass = 0;
    /// The Runge-Kutta stages pay at this power for what orbital advection has borrowed.
    OrbitalAdvection::Winding winding{};
    std::int64_t stages = 0, fallback_cells = 0, floored_cells = 0;
  };

  /// Advances a state by a term that is split off. Returns its diffusion stages, or nothing if the
  /// step is too long for it.
  using Split = std::function<std::optional<int>(State& state, double time, double dt)>;
  /// A part of a step. The fluid, and with it the boundaries, stand for `fluid_time` after it.
  struct Span {
    double time, dt, fluid_time;
  };

  void fill(const State& state, double time);
  Survey inspect(const State& state, double time, bool with_rate);
  [[nodiscard]] Attempt start(const State& state, double dt, bool use_floors) const;
  bool keeps_up(Attempt& attempt, double allowance) const;
  bool probe(Attempt& attempt, double time);
  void begin_move(Attempt& attempt);
  Stage first_stage(const Attempt& attempt, double time);
  bool attempt(Attempt& attempt, double time, double end);
  bool split(Attempt& attempt, const Split& term, const Span& span, bool with_rate);
  bool flow(Attempt& attempt, double time, double end);
  bool orbit(Attempt& attempt, bool first, double end, bool with_rate);
  bool runge_kutta(Attempt& attempt, const Span& span, bool with_rate);
  bool run_stage(Attempt& attempt, Stage stage, double end, bool last, bool with_rate);
  State sources(const Stage& stage);
  void compute_stage(const Stage& stage, const State& rates);
  std::int64_t widen_fallback(Stage& stage);
  bool settle(Attempt& attempt, const State& state, double time, bool with_rate);
  bool apply_floors(Attempt& attempt, const State& before, double time, bool physical,
                    bool with_rate);

  const Mesh& mesh_;
  const Settings& settings_;
  Conditions& conditions_;
  Floors floors_;
  Terms terms_;
  std::optional<Relaxation> relaxation_;
  /// From the outermost in Strang's splitting.
  std::vector<Split> splits_;
  std::optional<Hyperbolic> hyperbolic_;
  std::optional<OrbitalAdvection> orbits_;
  TracerBounds tracer_bounds_;
  Drivers drivers_;
  double least_width_ = 0;
  /// Of the state that the next step starts from.
  Survey found_;
};

}  // namespace mhd
