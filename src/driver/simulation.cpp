#include "driver/simulation.hpp"

#include "driver/extremum_watch.hpp"
#include "driver/initial_state.hpp"
#include "driver/table_watch.hpp"
#include "state/reader.hpp"

namespace mhd {

Simulation::Simulation(const Settings& settings, const Decomposition& decomposition,
                       const Communicator& communicator)
    : settings_(settings),
      mesh_(settings, decomposition, communicator),
      rule_(choose_face_rule(mesh_, settings)),
      boundaries_(mesh_, rule_),
      conditions_(mesh_, settings, boundaries_),
      stepper_(conditions_, settings),
      state_(initial_state(mesh_, boundaries_, settings, rule_)),
      progress_{settings.time.start},
      boundary_watch_(mesh_, settings) {
  // A mistake in the exact solution should not wait for the end of the run.
  if (settings.exact) put_on_grid(mesh_, boundaries_, *settings.exact, rule_, settings.time.end);
  conditions_.apply(state_, progress_.time);
  stepper_.accept(state_, progress_.time);
  stepper_.start_from(state_);
}

void Simulation::reserve_memory() const {
  const std::array stages{new_state(mesh_.grid, mesh_.model), new_state(mesh_.grid, mesh_.model)};
}

void Simulation::resume(const State& state, const Progress& progress) {
  state_ = state;
  progress_ = progress;
  stepper_.accept(state_, progress_.time);
}

StateReader Simulation::reader(SymbolSet symbols) {
  const VectorField current = (symbols & kCurrent) != 0
                                  ? centred_current(mesh_, boundaries_.poles(), state_.B)
                                  : VectorField{};
  return state_reader(mesh_, state_, conditions_.sound_squared(progress_.time), current);
}

std::map<std::string, Norms> Simulation::errors() {
  const State exact = put_on_grid(mesh_, boundaries_, *settings_.exact, rule_, progress_.time);
  return mhd::errors(mesh_, reader(kState), conditions_.reader(exact, progress_.time),
                     *settings_.exact);
}

std::vector<std::string> Simulation::watch_tables() {
  return mhd::watch_tables(settings_.tables, mesh_.communicator(), progress_.time,
                           progress_.table_excess);
}

std::vector<std::string> Simulation::watch_gas() {
  std::vector<std::string> warnings =
      boundary_watch_.look(state_, conditions_.sound_squared(progress_.time), progress_.time);
  if (warned_of_extrema_) return warnings;
  const std::optional<std::string> warning = watch_extrema(mesh_, settings_, state_);
  if (warning) warnings.push_back(*warning);
  warned_of_extrema_ = warning.has_value();
  return warnings;
}

}  // namespace mhd
