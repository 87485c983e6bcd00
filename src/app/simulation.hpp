// A problem on its grid: the state, and all that advances it. It writes no files.
#pragma once

#include "app/boundary_watch.hpp"
#include "domain/diagnostics.hpp"
#include "step/stepper.hpp"

namespace mhd {

/// Every member function is collective.
class Simulation {
 public:
  /// Starts from the initial state. Throws InputError.
  Simulation(const Settings& settings, const Layout& layout, const Communicator& communicator);

  /// Claims the memory of the Runge-Kutta stages, so that a lack of it shows before the first step.
  void reserve_memory() const;

  /// Goes on from a state whose interior was read from a checkpoint.
  void resume(const States& states, const Progress& progress);

  [[nodiscard]] StepPlan preview() { return stepper_.preview(states_, progress_); }
  /// One step, which ends no later than `limit`. Returns the terms' new warnings.
  std::vector<std::string> advance(double limit) {
    caught_up_ = {};
    stepper_.advance(states_, progress_, limit);
    return stepper_.take_warnings();
  }

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  /// Before output: makes up for a term that lags, in a copy of the states.
  void catch_up() {
    if (progress_.lag > 0 && !caught_up_) caught_up_ = stepper_.caught_up(states_, progress_);
  }
  [[nodiscard]] const States& states() const { return caught_up_ ? caught_up_ : states_; }
  /// Those that the next step starts from.
  [[nodiscard]] const States& running_states() const { return states_; }
  [[nodiscard]] const Progress& progress() const { return progress_; }

  /// For formulas that use these symbols.
  StateReaders readers(SymbolSet symbols);
  /// Against the exact solution, which the problem must have.
  std::map<std::string, Norms> errors();
  /// Warnings about arguments that have newly left a table's range. Throws RunError.
  std::vector<std::string> watch_tables();
  /// New warnings about what the boundaries or the scheme cannot do for the gas.
  std::vector<std::string> watch_gas();

 private:
  const Settings& settings_;
  Domain domain_;
  FaceRule rule_;
  Ghosts ghosts_;
  BoundaryConditions conditions_;
  Stepper stepper_;
  States states_, caught_up_;
  Progress progress_;
  BoundaryWatch boundary_watch_;
  bool warned_of_scheme_ = false;
};

}  // namespace mhd
