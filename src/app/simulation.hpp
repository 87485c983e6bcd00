// A problem on its grid: the state, and all that advances it. It writes no files.
#pragma once

#include <set>

#include "app/refinement.hpp"
#include "io/checkpoint.hpp"
#include "mesh/diagnostics.hpp"
#include "step/stepper.hpp"

namespace mhd {

/// Every member function is collective.
class Simulation {
 public:
  /// Starts from the initial state. Throws InputError.
  Simulation(const Settings& settings, const Layout& layout, const Communicator& communicator);

  /// Goes on from a checkpoint. If that cannot be read, nothing changes. Returns warnings.
  std::vector<std::string> resume(const StoredRun& stored);

  [[nodiscard]] StepPlan preview() { return stepper_->preview(states_, progress_); }
  /// One step, which ends no later than `limit`. Returns the new warnings. If it throws, the state
  /// is that from before.
  std::vector<std::string> advance(double limit);
  /// After that, which has `landed` on its limit or not: changes an adaptive mesh, if it is time.
  /// If it throws, the state is whole on the mesh that it has.
  void regrid(bool landed);
  /// After a failure: keeps no more than a checkpoint needs, and then gets ready for a snapshot.
  void free_memory();
  void prepare_last_output();

  [[nodiscard]] const Settings& settings() const { return settings_; }
  /// That of the present mesh.
  [[nodiscard]] const Domain& domain() const { return *mesh_->domain; }
  /// The grid without levels, which lasts for the whole run.
  [[nodiscard]] const Domain& base() const { return *base_; }
  [[nodiscard]] MeshHistory mesh_history() {
    return refinement_ ? refinement_->history() : MeshHistory{};
  }
  /// What the start has found to warn of.
  [[nodiscard]] const std::vector<std::string>& first_warnings() const { return first_warnings_; }
  /// Before output: makes up for a term that lags, in a copy of the states.
  void catch_up() {
    if (progress_.lag > 0 && !caught_up_) caught_up_ = stepper_->caught_up(states_, progress_);
  }
  [[nodiscard]] const States& states() const { return caught_up_ ? caught_up_ : states_; }
  /// Those that the next step starts from.
  [[nodiscard]] const States& running_states() const { return states_; }
  [[nodiscard]] const Progress& progress() const { return progress_; }

  /// For formulas that use these symbols.
  StateReaders readers(SymbolSet symbols) {
    return mesh_->conditions.readers(states(), progress_.time, symbols);
  }
  [[nodiscard]] BoundaryConditions& conditions() const { return mesh_->conditions; }
  /// Against the exact solution, which the problem must have.
  std::map<std::string, Norms> errors();
  /// Warnings about arguments that have newly left a table's range. Throws RunError.
  std::vector<std::string> watch_tables();
  /// New warnings about what the boundaries or the scheme cannot do for the gas.
  std::vector<std::string> watch_gas();

 private:
  /// Takes the states to the mesh that is asked for.
  void adapt();
  /// For the present mesh, if there is none.
  void make_stepper();
  /// Lets formulas see what the terms remember. Returns whether any formula does.
  bool show_memory();
  /// Completes that memory, once the first states are there.
  void settle_memory();

  const Settings& settings_;
  std::shared_ptr<const Domain> base_;
  std::optional<Refinement> refinement_;
  std::unique_ptr<Mesh> mesh_;
  std::unique_ptr<Stepper> stepper_;
  std::vector<double> tracer_range_;
  std::vector<std::string> first_warnings_;
  States states_, caught_up_;
  Progress progress_;
  /// What has been warned of.
  std::set<std::string> warned_keys_;
  std::set<Watch> heard_;
};

}  // namespace mhd
