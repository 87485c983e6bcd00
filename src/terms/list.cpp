#include "terms/list.hpp"

#include "step/equilibrium/read_equilibrium.hpp"
#include "terms/alfven_limit/alfven_limit_term.hpp"
#include "terms/bodies/bodies_term.hpp"
#include "terms/conduction/conduction_term.hpp"
#include "terms/cooling/cooling_term.hpp"
#include "terms/damping/damping_term.hpp"
#include "terms/driving/driving_term.hpp"
#include "terms/dual_energy/read_dual_energy.hpp"
#include "terms/flow/flow_term.hpp"
#include "terms/gravity/gravity_term.hpp"
#include "terms/magnetic/magnetic_term.hpp"
#include "terms/orbits/orbits_term.hpp"
#include "terms/relaxation/relaxation_term.hpp"
#include "terms/rings/rings_term.hpp"
#include "terms/sources/sources_term.hpp"
#include "terms/viscosity/viscosity_term.hpp"

namespace mhd {
namespace {

/// Features are read in this order, and terms amend a stage in it. The bodies need to know of an
/// equilibrium, and self-gravity takes the density that they have left.
constexpr std::array kKinds{
    &kEquilibrium, &kDamping,    &kCooling, &kRelaxation,  &kMagneticDiffusion,
    &kViscosity,   &kConduction, &kHall,    &kSources,     &kFlow,
    &kOrbits,      &kDriving,    &kBodies,  &kSelfGravity, &kRingAverage,
    &kAlfvenLimit, &kDualEnergy};

}  // namespace

std::span<const TermKind* const> term_kinds() { return kKinds; }

std::vector<const Keeper*> keepers() {
  std::vector<const Keeper*> all;
  for (const TermKind* kind : kKinds) {
    if (kind->keeper != nullptr) all.push_back(kind->keeper);
  }
  return all;
}

std::map<std::string, std::string> stored_memory(const TermMemory& memory) {
  std::map<std::string, std::string> texts;
  for (const Keeper* keeper : keepers()) {
    if (std::string text = keeper->store(memory); !text.empty())
      texts[keeper->name] = std::move(text);
  }
  return texts;
}

Terms make_terms(BoundaryConditions& conditions) {
  Terms terms;
  for (const TermKind* kind : kKinds) kind->add(conditions, terms);
  return terms;
}

std::vector<std::string> watch_terms(const RunSoFar& run, std::set<Watch>& heard) {
  std::vector<std::string> warnings;
  for (const TermKind* kind : kKinds) {
    for (const Watch watch : kind->watches) {
      if (watch == nullptr || heard.contains(watch)) continue;
      if (const std::optional<std::string> warning = watch(run)) {
        warnings.push_back(*warning);
        heard.insert(watch);
      }
    }
  }
  return warnings;
}

Needs needs_of_terms(const Settings& settings) {
  Needs all;
  for (const TermKind* kind : kKinds) {
    const Needs own = kind->needs(settings);
    for (int Needs::*shared : {&Needs::ghosts, &Needs::while_split, &Needs::while_in_stage})
      all.*shared = std::max(all.*shared, own.*shared);
    for (int Needs::*apart :
         {&Needs::fields, &Needs::for_cut_rings, &Needs::for_shocks, &Needs::for_cold_gas})
      all.*apart += own.*apart;
    all.whole_rings = all.whole_rings || own.whole_rings;
  }
  return all;
}

}  // namespace mhd
