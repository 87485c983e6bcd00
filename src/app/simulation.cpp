#include "app/simulation.hpp"

#include "app/initial_state.hpp"
#include "app/table_watch.hpp"
#include "input/read_settings.hpp"
#include "step/equilibrium/equilibrium_check.hpp"
#include "terms/kind.hpp"

namespace mhd {

Simulation::Simulation(const Settings& settings, const Layout& layout,
                       const Communicator& communicator)
    : settings_(settings),
      base_(std::make_shared<const Domain>(settings, needs_of_terms(settings).ghosts, layout,
                                           communicator)),
      progress_{{}, settings.time.start} {
  for (const Keeper* keeper : keepers())
    keeper->start(settings, initial_text(*base_, keeper->name), progress_, first_warnings_);
  show_memory();
  const std::optional<BrickTree> stored = initial_levels(*base_, first_warnings_);
  std::shared_ptr<const Domain> first = base_;
  if (settings.grid.refinement) {
    refinement_.emplace(base_);
    if (!stored || !refinement_->adaptive()) first = refinement_->first_mesh(first_warnings_);
    if (stored) {
      first = refinement_->mesh_of(*stored);
      refinement_->history() = {};
    }
  }
  mesh_ = std::make_unique<Mesh>(first, choose_face_rule(*first));
  first.reset();
  if (settings.equilibrium) check_equilibrium(mesh_->conditions, first_warnings_);
  surround_with_ambient_gas(mesh_->conditions);
  stepper_ = std::make_unique<Stepper>(mesh_->conditions);
  states_ = initial_state(mesh_->ghosts, stored.has_value());
  check_initial_field(mesh_->ghosts, states_.pick(&State::B));
  // A mistake in the exact solution should not wait for the end of the run.
  if (settings.exact)
    put_on_grid(mesh_->ghosts, *settings.exact, mesh_->ghosts.rule(), settings.time.end);
  mesh_->conditions.apply(states_, progress_.time);
  settle_memory();
  stepper_->accept(states_, progress_.time);
  stepper_->start_from(states_);
  tracer_range_ = stepper_->tracer_range();
  if (stored) adapt();
}

void Simulation::make_stepper() {
  if (stepper_) return;
  surround_with_ambient_gas(mesh_->conditions);
  stepper_ = std::make_unique<Stepper>(mesh_->conditions);
  stepper_->tracer_range() = tracer_range_;
  stepper_->accept(states_, progress_.time);
}

bool Simulation::show_memory() {
  bool seen = false;
  for (const Keeper* keeper : keepers())
    seen = keeper->show(settings_, progress_, progress_.time) || seen;
  return seen;
}

void Simulation::settle_memory() {
  for (const Keeper* keeper : keepers())
    keeper->settle(mesh_->conditions, states_, progress_, progress_.time);
  show_memory();
}

std::vector<std::string> Simulation::resume(const StoredRun& stored) {
  const RunRecord& record = stored.record();
  const std::vector<std::string> changes = changed_settings(record.problem, settings_.resolved);
  std::vector<std::string> warnings;
  Progress progress = record.progress;
  for (const Keeper* keeper : keepers())
    keeper->resume(settings_, stored.kept(keeper->name), changes, progress, warnings);
  if (!refinement_) {
    states_ = stored.states(*base_);
    progress_ = std::move(progress);
    settle_memory();
    stepper_->name_controllers(progress_);
    stepper_->accept(states_, progress_.time);
    return warnings;
  }
  auto mesh = std::make_unique<Mesh>(stored.tree() ? refinement_->mesh_of(*stored.tree()) : base_,
                                     mesh_->ghosts.rule());
  states_ = stored.states(*mesh->domain);
  progress_ = std::move(progress);
  refinement_->history() = record.mesh;
  stepper_.reset();
  mesh_ = std::move(mesh);
  mesh_->ghosts.thread_walls({});
  settle_memory();
  make_stepper();
  stepper_->name_controllers(progress_);
  // A run that goes on as it was regrids when it would have.
  const auto matters = [](const std::string& change) {
    return !change.starts_with("time.") && !change.starts_with("output.") &&
           !change.starts_with("grid.blocks");
  };
  if (record.mesh.overdue || std::ranges::any_of(changes, matters)) adapt();
  return warnings;
}

std::vector<std::string> Simulation::advance(double limit) {
  caught_up_ = {};
  const States start = states_;
  const Progress before = progress_;
  std::vector<std::string> of_tables;
  try {
    stepper_->advance(states_, progress_, limit);
    // Within the step, formulas saw a forecast of the memory. The next step starts as it would
    // after a restart.
    if (show_memory()) stepper_->accept(states_, progress_.time);
    of_tables = watch_tables();
  } catch (...) {
    states_ = start;
    progress_ = before;
    throw;
  }
  std::vector<std::string> warnings = stepper_->take_warnings();
  // The terms of each new mesh would warn again.
  std::erase_if(warnings, [&](const std::string& text) {
    return !warned_keys_.insert(text.substr(0, text.find(": "))).second && refinement_;
  });
  warnings.insert(warnings.end(), of_tables.begin(), of_tables.end());
  return warnings;
}

void Simulation::free_memory() {
  caught_up_ = {};
  stepper_.reset();
  for (const Block& block : domain()) block.grid.pool().trim();
}

void Simulation::prepare_last_output() {
  domain().faults().take();
  show_memory();
  mesh_->ghosts.set_shear_time(progress_.time);
  mesh_->conditions.fill(states_, progress_.time);
  if (progress_.lag > 0) make_stepper();
  catch_up();
}

void Simulation::adapt() {
  refinement_->adapt(mesh_, states_, progress_, [&] { stepper_.reset(); });
  make_stepper();
}

void Simulation::regrid(bool landed) {
  if (refinement_ && refinement_->adaptive() &&
      (landed || is_regrid_step(settings_, progress_.step)))
    adapt();
}

std::map<std::string, Norms> Simulation::errors() {
  catch_up();
  const States exact =
      put_on_grid(mesh_->ghosts, *settings_.exact, mesh_->ghosts.rule(), progress_.time);
  const StateReaders own = readers(kState);
  return mhd::errors(domain(), own, mesh_->conditions.readers(exact, progress_.time),
                     *settings_.exact);
}

std::vector<std::string> Simulation::watch_tables() {
  return mhd::watch_tables(settings_.tables, domain().communicator(), progress_.time,
                           progress_.table_excess);
}

std::vector<std::string> Simulation::watch_gas() {
  const bool ended =
      progress_.time >= settings_.time.end || progress_.step == settings_.time.max_steps;
  return watch_terms({mesh_->conditions, states_, progress_, progress_.time, ended}, heard_);
}

}  // namespace mhd
