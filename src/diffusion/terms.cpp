#include "diffusion/terms.hpp"

#include "diffusion/conduction.hpp"
#include "diffusion/magnetic_diffusion.hpp"
#include "diffusion/viscosity.hpp"

namespace mhd {

double Terms::Entry::explicit_step(const State& state, double time) const {
  term->take(state);
  const double bound = term->restart(time);
  term->release();
  return stepper.explicit_step(bound);
}

Terms::Terms(Conditions& conditions, const Settings& settings) : mesh_(conditions.mesh()) {
  const PhysicsSettings& physics = settings.physics;
  const SchemeSettings& scheme = settings.scheme;
  const auto add = [&](Term name, std::unique_ptr<DiffusionTerm> term) {
    entries_.push_back({std::move(term), SuperStepper(scheme.diffusion_of(name))});
  };
  const auto magnetic = [&](const FieldTerms& terms) {
    return std::make_unique<MagneticDiffusion>(conditions, terms);
  };
  if (physics.ohmic && physics.ambipolar &&
      scheme.diffusion_of(Term::ohmic).method == scheme.diffusion_of(Term::ambipolar).method) {
    add(Term::ohmic, magnetic({physics.ohmic, physics.ambipolar}));
  } else {
    if (physics.ohmic) add(Term::ohmic, magnetic({.ohmic = physics.ohmic}));
    if (physics.ambipolar) add(Term::ambipolar, magnetic({.ambipolar = physics.ambipolar}));
  }
  if (physics.viscosity)
    add(Term::viscosity, std::make_unique<Viscosity>(conditions, *physics.viscosity));
  if (physics.conduction)
    add(Term::conduction, std::make_unique<Conduction>(conditions, *physics.conduction));
  if (physics.hall) {
    DiffusionSettings whistlers;
    whistlers.method = DiffusionMethod::expl;
    whistlers.safety = scheme.diffusion.safety;
    entries_.push_back({magnetic({.hall = physics.hall}), SuperStepper(whistlers), true});
  }
}

bool Terms::any_explicit() const { return std::ranges::any_of(entries_, &Entry::is_explicit); }

std::optional<State> Terms::explicit_rates(const State& state, double time, double dt,
                                           std::int64_t& stages) {
  State sum;
  // Each term alone could take up this share of the stable range.
  double share = 0;
  for (const Entry& entry : entries_) {
    if (!entry.is_explicit()) continue;
    entry.term->take(state);
    const double bound = entry.term->restart(time);
    add_rates(mesh_.grid, mesh_.model, entry.term->rates(dt), sum);
    stages += entry.dispersive ? 0 : 1;
    if (!entry.stepper.settings().overestimate) share += bound * dt / 2;
  }
  return share > 1 ? std::nullopt : std::optional(sum);
}

}  // namespace mhd
