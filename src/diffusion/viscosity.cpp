#include "diffusion/viscosity.hpp"

#include "base/simd.hpp"

namespace mhd {

Viscosity::Viscosity(Conditions& conditions, const Formula& nu)
    : conditions_(conditions),
      mesh_(conditions.mesh()),
      coefficients_(conditions),
      nu_(coefficients_.add(nu)),
      sweep_(conditions) {}

std::optional<int> Viscosity::advance(SuperStepper& stepper, State& state, double time, double dt) {
  const auto step_with = [&](const State& middle, State& stepped, double span) {
    coefficients_.refresh(kState, time + span / 2, middle);
    nu_held_ = true;
    return DiffusionTerm::advance(stepper, stepped, time, span);
  };
  const SymbolSet changing = vector_set(Symbol::v1) | (mesh_.model.ideal ? set_of(Symbol::p) : 0);
  if (!coefficients_.uses(changing)) return step_with(state, state, dt);
  // A step of half the length finds the state in the middle.
  State middle = state;
  const std::optional<int> predictor = step_with(state, middle, dt / 2);
  conditions_.fill(middle, time + dt / 2, 1);
  const std::optional<int> corrector = predictor ? step_with(middle, state, dt) : std::nullopt;
  return corrector ? std::optional(*predictor + *corrector) : std::nullopt;
}

double Viscosity::restart(double time) {
  latest_ = start();
  integral_ = older_ = {};
  if (!nu_held_) coefficients_.refresh(kState, time, latest_);
  bound_ = mesh_.communicator().max(sweep_.bound(latest_.rho, nu_));
  return bound_;
}

[[gnu::flatten]] void Viscosity::integrate(const StageWeights& weights,
                                           const VectorField& out) const {
  const Box cells = mesh_.grid.grown(mesh_.grid.interior(), 1);
  const int count = cells.size(0);
  const StageWeights w = weights;
  for_rows(cells, [&](const Index& at) {
    const double* rho = latest_.rho.at(at);
    for (int a = 0; a < 3; ++a) {
      const double* first = start().momentum[a].at(at);
      const double* momentum = latest_.momentum[a].at(at);
      const double* last = w.last != 0 && integral_[a] ? integral_[a].at(at) : nullptr;
      const double* before_last = w.before_last != 0 && older_[a] ? older_[a].at(at) : nullptr;
      double* to = out[a].at(at);
      for (int i = 0; i < count; i += kLanes) {
        const Lanes inverse = 1.0 / load(rho + i);
        store_where(first_lanes(count - i), to + i,
                    w.combine(load_or_zero(last, i), load_or_zero(before_last, i),
                              load(momentum + i) * inverse, load(first + i) * inverse));
      }
    }
  });
}

State Viscosity::with_new_fields(State state) const {
  state.momentum = mesh_.grid.vector_field();
  if (mesh_.model.ideal) state.energy = mesh_.grid.field();
  return state;
}

void Viscosity::stage(const StageWeights& weights, double /*time*/, double next_time) {
  const VectorField next = older_[0] ? older_ : mesh_.grid.vector_field();
  integrate(weights, next);
  if (!integral_[0]) latest_ = with_new_fields(latest_);
  older_ = std::exchange(integral_, next);
  sweep_.advance({latest_.rho, nu_, integral_, start(), latest_});
  if (!conditions_.holds() && !conditions_.boundaries().density_varies())
    return conditions_.apply(latest_, next_time, 1);
  // Only the velocity of what is imposed counts; the density stays that of the start.
  const Field imposed = conditions_.apply_apart(latest_, start(), next_time).rho;
  for_each(mesh_.grid.grown(mesh_.grid.interior(), 1), [&](const Index& at) {
    if (imposed[at] == latest_.rho[at]) return;
    for (const Field& momentum : latest_.momentum) momentum[at] *= latest_.rho[at] / imposed[at];
  });
}

/// What holds a cell's velocity takes up the force on it, and with it that force's work.
void Viscosity::discount_held(const State& state, const VectorField& free,
                              const VectorField& mean) const {
  const Box cells = mesh_.grid.interior();
  for_rows(cells, [&](const Index& at) {
    double* energy = state.energy.at(at);
    for (int a = 0; a < 3; ++a) {
      for (int i = 0; i < cells.size(0); i += kLanes) {
        const Lanes taken = load(free[a].at(at) + i) - load(state.momentum[a].at(at) + i);
        store(energy + i, load(energy + i) - load(mean[a].at(at) + i) * taken);
      }
    }
  });
}

State Viscosity::finish() {
  State state = latest_;
  if (mesh_.model.ideal) {
    const VectorField mean = older_[0] ? older_ : mesh_.grid.vector_field();
    integrate({.rate = 0.5, .first_rate = 0.5}, mean);
    State free = state;
    if (conditions_.holds()) free.momentum = mesh_.grid.vector_field();
    sweep_.advance({state.rho, nu_, integral_, start(), free, mean});
    if (conditions_.holds()) discount_held(state, free.momentum, mean);
  }
  release();
  return state;
}

State Viscosity::rates(double /*dt*/) {
  const VectorField velocity = mesh_.grid.vector_field();
  integrate({.rate = 1}, velocity);
  State rates = with_new_fields({});
  sweep_.advance(
      {latest_.rho, nu_, velocity, {}, rates, mesh_.model.ideal ? velocity : VectorField{}});
  release();
  return rates;
}

void Viscosity::release() {
  take({});
  latest_ = {};
  integral_ = older_ = {};
  nu_held_ = false;
}

}  // namespace mhd
