#include "step/equilibrium/equilibrium.hpp"

#include "base/error.hpp"
#include "grid/operators.hpp"
#include "mesh/put_on_grid.hpp"
#include "step/parts.hpp"
#include "terms/dual_energy/entropy.hpp"

namespace mhd {
namespace {

/// Of the size of a variable, in a step.
constexpr double kRoundOff = 1e-11;

States zero_states(const Domain& domain) {
  States states = domain.states();
  for (const Block& block : domain) {
    for (const Variable& variable : states[block].variables(block.model))
      fill(variable.values, block.grid.interior(variable.location), 0);
  }
  return states;
}

MHD_INLINE Lanes distance(const Lanes& a, const Lanes& b) { return abs(a - b); }

/// Gas that has thinned out would be flung away by a force that is meant for all of it.
MHD_INLINE Lanes less_force(const Lanes& momentum, double step, const Lanes& force,
                            const Lanes& now, const Lanes& steady) {
  return momentum - step * force * min(2.0 * now / steady, Lanes(1.0));
}

MHD_INLINE Lanes less_mass(const Lanes& tracer, double step, const Lanes& mass, const Lanes& before,
                           const Lanes& density) {
  return tracer - step * mass * (before / density);
}

}  // namespace

States steady_states(BoundaryConditions& conditions) {
  const Domain& domain = conditions.domain();
  const Settings& settings = domain.settings();
  const double time = settings.time.start;
  Ghosts ghosts(domain, conditions.ghosts().rule(), &SideSettings::steady_layers);
  ghosts.set_shear_time(time);
  States states = put_on_grid(ghosts, *settings.equilibrium, ghosts.rule(), time);
  ghosts.thread_walls(states.pick(&State::B));
  ghosts.start_fill(states, time, conditions.sound_squared(time), domain.any().grid.ghosts())
      .finish();
  domain.raise_faults<InputError>();
  return states;
}

Equilibrium::Equilibrium(const StepParts& parts)
    : domain_(parts.conditions.domain()), states_(steady_states(parts.conditions)) {
  const Settings& settings = domain_.settings();
  const double time = settings.time.start;
  Ghosts& ghosts = parts.conditions.ghosts();
  ghosts.set_shear_time(time);
  const Inspection found = parts.inspect(states_, time, true);
  if (!found.physical)
    throw InputError(settings.equilibrium_origin + ": " + describe_unphysical(domain_, states_));
  signal_rate_ = found.rates.step;
  fill_shock_flags(ghosts, found.shock_flags);

  // A corrector from zero, over a unit of time, gives the rates themselves.
  Stage stage{.base = zero_states(domain_),
              .from = states_,
              .out = domain_.states(),
              .kind = StageKind::corrector,
              .dt = 1,
              .time = time,
              .signal_rate = signal_rate_,
              .flags = {found.shock_flags}};
  if (settings.scheme.dual_energy) {
    const Fields entropy = Entropy(ghosts, states_).base();
    for (const Block& block : domain_) {
      stage.from[block].carried = states_[block].carried = {entropy[block]};
      stage.base[block].carried = {stage.base[block].rho};
      stage.out[block].carried = {block.grid.field()};
    }
  }
  if (parts.terms.shift != nullptr) refuse_shifted(*parts.terms.shift, 1 / signal_rate_);
  parts.prepare(stage);
  stage.steady = states_;
  parts.terms.sweep->sweep(stage);
  for (const auto& term : parts.terms.all()) term->add_steady_forces(stage);
  error_ = stage.out;
}

void Equilibrium::refuse_shifted(ShiftTerm& shift, double dt) const {
  shift.follow(states_);
  const States moved = shift.shift(shift.shift(states_, dt, true), dt, false);
  const auto changes = [&](const auto& pick, double size) {
    return domain_.largest([&](const Block& block) {
      return largest_of<distance>(block.grid.interior(), std::invoke(pick, states_[block]),
                                  std::invoke(pick, moved[block]));
    })[0] > kRoundOff * size;
  };
  const auto size_of = [&](const Fields& values) {
    return domain_.largest([&](const Block& block) {
      return largest_of<op::size>(block.grid.interior(), values[block]);
    })[0];
  };
  bool shifted = changes(&State::rho, size_of(states_.pick(&State::rho)));
  for (const auto vector : {&State::momentum, &State::B}) {
    double size = 0;
    for (int a = 0; a < 3; ++a) size += size_of(component_of(states_.pick(vector), a));
    for (int a = 0; a < 3; ++a)
      shifted = changes([&](const State& state) { return (state.*vector)[a]; }, size) || shifted;
  }
  if (!shifted) return;
  throw InputError(domain_.settings().equilibrium_origin +
                   ": orbital advection would move it or wind up its field; set "
                   "scheme.orbital_advection to false");
}

void Equilibrium::subtract(const Stage& stage) const {
  const double step = stage.weight * stage.dt;
  for (const Block& block : domain_) {
    const Box cells = block.grid.interior();
    const State& error = error_[block];
    const State& out = stage.out[block];
    const Field& rho = stage.from[block].rho;
    const auto take = [&](const Field& rate, const Field& from, double factor,
                          AxisSet location = kCentre) {
      if (from) add_scaled(rate, -step * factor, from, from, block.grid.interior(location));
    };
    take(error.rho, out.rho, 1);
    take(error.energy, out.energy, 1);
    take(error.psi, out.psi, square(stage.signal_rate / signal_rate_));
    for (size_t n = 0; n < out.carried.size(); ++n) take(error.carried[n], out.carried[n], 1);
    for (int a = 0; a < 3; ++a) {
      take(error.B[a], out.B[a], 1, block.model.field_location(a));
      evaluate<less_force>(cells, out.momentum[a], out.momentum[a], step, error.momentum[a], rho,
                           states_[block].rho);
    }
    for (size_t n = 0; n < out.tracers.size(); ++n)
      evaluate<less_mass>(cells, out.tracers[n], out.tracers[n], step, error.rho,
                          stage.from[block].tracers[n], rho);
  }
}

}  // namespace mhd
