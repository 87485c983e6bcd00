// Advances any parabolic operator by one super-step.
#pragma once

#include <cmath>
#include <optional>

#include "terms/diffusion/cheapest_step.hpp"
#include "terms/diffusion/schedule.hpp"

namespace mhd {

/// An operator M with a real spectrum at or below zero, together with the values that it advances.
class ParabolicOperator {
 public:
  virtual ~ParabolicOperator() = default;

  /// Goes back to Y_0, and returns a bound on the spectral radius of M there.
  virtual double restart(double time) = 0;
  /// Computes Y_j for `next_time` from Y_{j-1}, which stands for `time`. The rates in the weights
  /// are already multiplied by the step.
  virtual void stage(const StageWeights& weights, double time, double next_time) = 0;
  /// After the last stage of an attempt.
  virtual void end_attempt() {}
  /// The largest bound that any stage has met since the restart.
  virtual double largest_bound() = 0;
  /// Whether an unstable stage raises the bound so fast that the next ones would overflow. The
  /// bound is then checked after every stage.
  [[nodiscard]] virtual bool runs_away() const { return false; }
  /// For an estimate of the error: adds the latest Y_j, times a weight, to a sum that Y_0 starts.
  virtual void add_to_error(double /*weight*/, bool /*first*/) {}
};

class SuperStepper {
 public:
  explicit SuperStepper(const DiffusionSettings& settings) : settings_(settings) {}

  [[nodiscard]] const DiffusionSettings& settings() const { return settings_; }
  /// The longest forward-Euler step that is used with a bound on the spectral radius.
  [[nodiscard]] double explicit_step(double bound) const;
  /// The least bound that the last attempt was made for, and its stages.
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }

  /// For the steps to come: the budget of `auto`, and from how many explicit steps on they
  /// estimate their error. With `rough_stages`, they are rough ones of at least so many stages.
  void aim(const StepBudget& budget, double estimate_from, int rough_stages = 0) {
    rough_stages_ = rough_stages;
    budget_ = budget;
    estimate_from_ = estimate_from;
  }
  /// Whether the last attempt did.
  [[nodiscard]] bool estimated() const { return estimated_; }

  /// Returns the number of stages computed, those of repeated attempts included, or nothing if
  /// no number of stages can cover the step.
  std::optional<int> advance(ParabolicOperator& diffusion, double time, double dt);

  /// The same in parts: after `begin`, attempts are made as long as they are judged `again`.
  enum class Verdict { stable, again, too_long };
  void begin() {
    computed_ = 0;
    expected_ = 0;
  }
  void attempt(ParabolicOperator& diffusion, double time, double dt);
  Verdict judge(ParabolicOperator& diffusion);
  /// Leaves the last attempt, which was stable, out of the count.
  void discount() { computed_ -= static_cast<int>(schedule_.stages.size()); }
  [[nodiscard]] int computed() const { return computed_; }

 private:
  void prepare();
  [[nodiscard]] bool stable(double bound) const {
    return bound * dt_ <= schedule_.extent || settings_.overestimate;
  }

  DiffusionSettings settings_;
  Schedule schedule_;
  int rough_stages_ = 0, computed_ = 0;
  /// The bound that the attempts so far call for, and the last one's step.
  double expected_ = 0, dt_ = 0;
  StepBudget budget_;
  double bound_ = 0, estimate_from_ = HUGE_VAL;
  bool cut_short_ = false, estimated_ = false;
};

}  // namespace mhd
