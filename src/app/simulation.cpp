#include "app/simulation.hpp"

#include "app/initial_state.hpp"
#include "app/scheme_watch.hpp"
#include "app/table_watch.hpp"
#include "block/reader.hpp"

namespace mhd {

Simulation::Simulation(const Settings& settings, const Layout& layout,
                       const Communicator& communicator)
    : settings_(settings),
      domain_(settings, needs_of_terms(settings).ghosts, layout, communicator),
      rule_(choose_face_rule(domain_)),
      ghosts_(domain_, rule_),
      conditions_(ghosts_),
      stepper_(conditions_),
      states_(initial_state(ghosts_, rule_)),
      progress_{settings.time.start},
      boundary_watch_(domain_) {
  // A mistake in the exact solution should not wait for the end of the run.
  if (settings.exact) put_on_grid(ghosts_, *settings.exact, rule_, settings.time.end);
  conditions_.apply(states_, progress_.time);
  stepper_.accept(states_, progress_.time);
  stepper_.start_from(states_);
}

void Simulation::reserve_memory() const {
  const std::array stages{domain_.states(), domain_.states()};
}

void Simulation::resume(const States& states, const Progress& progress) {
  states_ = states;
  progress_ = progress;
  stepper_.accept(states_, progress_.time);
}

StateReaders Simulation::readers(SymbolSet symbols) {
  const VectorFields current = (symbols & kCurrent) != 0
                                   ? centred_current(ghosts_, states().pick(&State::B))
                                   : VectorFields{};
  const Fields& sound_squared = conditions_.sound_squared(progress_.time);
  return domain_.map([&](const Block& block) {
    return state_reader(block, states()[block], sound_squared[block], current.or_none(block));
  });
}

std::map<std::string, Norms> Simulation::errors() {
  catch_up();
  const States exact = put_on_grid(ghosts_, *settings_.exact, rule_, progress_.time);
  const StateReaders own = readers(kState);
  return mhd::errors(domain_, own, conditions_.readers(exact, progress_.time), *settings_.exact);
}

std::vector<std::string> Simulation::watch_tables() {
  return mhd::watch_tables(settings_.tables, domain_.communicator(), progress_.time,
                           progress_.table_excess);
}

std::vector<std::string> Simulation::watch_gas() {
  std::vector<std::string> warnings =
      boundary_watch_.look(states_, conditions_.sound_squared(progress_.time), progress_.time);
  if (warned_of_scheme_) return warnings;
  const std::optional<std::string> warning = watch_scheme(domain_, states_);
  if (warning) warnings.push_back(*warning);
  warned_of_scheme_ = warning.has_value();
  return warnings;
}

}  // namespace mhd
