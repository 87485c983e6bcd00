// A term of the equations besides ideal MHD, which can be super-stepped or join a Runge-Kutta
// stage. Every function is collective.
#pragma once

#include "diffusion/super_stepper.hpp"
#include "state/state.hpp"

namespace mhd {

class DiffusionTerm : public ParabolicOperator {
 public:
  /// Takes a state with its ghosts as Y_0.
  void take(const State& state) { start_ = state; }
  /// The state after the last stage, without ghosts. It shares with Y_0 what the term does not
  /// change. Like the two below, this lets go of the state it took.
  virtual State finish() = 0;
  /// After a restart: the rates of what the term changes, for an Euler stage of length dt.
  virtual State rates(double dt) = 0;
  virtual void release() = 0;

  /// One super-step. Returns what the stepper does.
  virtual std::optional<int> advance(SuperStepper& stepper, State& state, double time, double dt) {
    take(state);
    const std::optional<int> stages = stepper.advance(*this, time, dt);
    state = finish();
    return stages;
  }

 protected:
  [[nodiscard]] const State& start() const { return start_; }

 private:
  State start_;
};

}  // namespace mhd
