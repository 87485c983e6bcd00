// One time step: its length, the Runge-Kutta stages, the diffusion around or within them, and the
// repairs that keep the state physical.
#pragma once

#include <cstdint>
#include <optional>

#include "diffusion/magnetic_diffusion.hpp"
#include "driver/floors.hpp"
#include "hyperbolic/hyperbolic.hpp"
#include "state/progress.hpp"

namespace mhd {

struct StepPlan {
  double dt = 0;
  /// The limits that it comes from, infinite where there is none.
  double hyperbolic_dt = 0, diffusion_dt = 0;
  /// The diffusion stages that it should take.
  int stages = 0;
};

class Stepper {
 public:
  /// Collective, like all that follows.
  Stepper(const Mesh& mesh, const Settings& settings, Boundaries& boundaries);

  /// Applies the internal boundary to an initial state.
  void hold(const State& state, double time);
  /// Fills the ghosts of a state from outside, and checks it. Throws InputError.
  void accept(const State& state, double time);

  /// The next step before it is shortened to land on an output, with all its limits and stages.
  StepPlan preview(const State& state, double time);

  /// Takes a step that ends no later than `limit`. On a RunError, `state` holds what went wrong.
  void advance(State& state, Progress& progress, double limit);

  const Field& sound_squared(double time) { return sound_.squared(time); }

 private:
  /// What one try at a step has done.
  struct Attempt {
    State state;
    double dt = 0;
    bool use_floors = false;
    /// Whether a floor had to mend a state that was not physical.
    bool rescued = false;
    double signal_rate = 0;
    std::int64_t stages = 0, fallback_cells = 0, floored_cells = 0;
  };

  [[nodiscard]] bool unsplit() const;
  StepPlan plan(const State& state, double time);
  double explicit_step(const State& state, double time);
  bool attempt(Attempt& attempt, double time, double end);
  bool diffuse(Attempt& attempt, double time, double dt, double end);
  bool runge_kutta(Attempt& attempt, double time, double end);
  bool run_stage(Attempt& attempt, Stage stage, double end, bool with_rate);
  std::optional<State> explicit_rates(Attempt& attempt, const Stage& stage);
  void compute_stage(const Stage& stage, const State& rates);
  std::int64_t widen_fallback(Stage& stage);
  bool settle(Attempt& attempt, const State& state, double time, bool with_rate);
  bool apply_floors(Attempt& attempt, const State& before, double time, bool physical,
                    bool with_rate);

  const Mesh& mesh_;
  const Settings& settings_;
  Boundaries& boundaries_;
  SoundSpeed sound_;
  Floors floors_;
  SuperStepper super_stepper_;
  std::optional<InternalBoundary> held_;
  std::optional<Hyperbolic> hyperbolic_;
  std::optional<MagneticDiffusion> diffusion_;
  double least_width_ = 0;
  /// Of the state that the next step starts from.
  double signal_rate_ = 0;
};

}  // namespace mhd
