#include "terms/relaxation/relaxation_term.hpp"

#include "terms/relaxation/relaxation_sweep.hpp"

namespace mhd {
namespace {

class Relaxation final : public Term {
 public:
  Relaxation(const Domain& domain, const RelaxationSettings& settings)
      : domain_(domain), sweeps_(domain.make<RelaxationSweep>(settings)) {}

  [[nodiscard]] Phase phase() const override { return Phase::split; }
  void check(const States& states, double time) override { advance(states, time, 0); }
  States advance(const States& states, double time, double dt) override {
    return domain_.map(
        [&](const Block& block) { return sweeps_[block]->advance(states[block], time, dt); });
  }

 private:
  const Domain& domain_;
  PerBlock<std::unique_ptr<RelaxationSweep>> sweeps_;
};

Needs needs(const Settings& settings) { return {.fields = settings.physics.relaxation ? 1 : 0}; }

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& given = conditions.domain().settings().physics.relaxation)
    terms.push_back(std::make_unique<Relaxation>(conditions.domain(), *given));
}

}  // namespace

const TermKind kRelaxation{needs, add};

}  // namespace mhd
