#include "terms/damping/damping_term.hpp"

#include "terms/carried.hpp"
#include "terms/damping/damping_sweep.hpp"

namespace mhd {
namespace {

class Damping final : public Term {
 public:
  Damping(BoundaryConditions& conditions, const DampingSettings& settings)
      : conditions_(conditions),
        domain_(conditions.domain()),
        settings_(settings),
        symbols_(settings.rate.symbols()) {
    for (const auto& target : settings.targets) symbols_ |= target.value_or(0).symbols();
    DampingSettings own = settings;
    own.rate = carried(domain_.settings(), own.rate);
    for (auto& target : own.targets) {
      if (target) target = carried(domain_.settings(), *target);
    }
    for (auto& end : ends_) end = domain_.make<DampingTargets>(own);
  }

  [[nodiscard]] Phase phase() const override { return Phase::split; }
  [[nodiscard]] StiffOrder stiff_order() const override { return StiffOrder::local_motion; }

  /// Formulas of the state get their last values from a first try, in which they see what the
  /// forcing alone leads to. A target that follows the gas, like its mean, then does not hold it.
  States advance(const States& states, double time, double dt, Forcing& forcing) override {
    const States& start = forcing.forced() ? forcing.start : states;
    if (forcing.forced()) make_yields(forcing);
    const auto look = [&](size_t end, const States& seen, double when) {
      const StateReaders readers = carried_readers(conditions_, seen, when, symbols_, forcing);
      for (const Block& block : domain_) ends_.at(end)[block]->sample(readers[block], when);
    };
    const auto toward = [&](size_t end) {
      return domain_.map([&](const Block& block) {
        return damped(block,
                      {start[block], states[block], dt, forcing.inertia.or_none(block),
                       forcing.damped.or_none(block), forcing.motion_yield.or_none(block),
                       forcing.heat_yield.or_none(block), holds_motion()},
                      *ends_[0][block], *ends_.at(end)[block]);
      });
    };
    look(0, start, time);
    const SymbolSet passing = forcing.orbit ? position_along(domain_.settings().grid.azimuth()) : 0;
    if ((symbols_ & (kState | kTime | passing)) == 0) return toward(0);
    if ((symbols_ & kState) == 0 || forcing.forced()) look(1, states, time + dt);
    if ((symbols_ & kState) != 0) look(1, toward(forcing.forced() ? 1 : 0), time + dt);
    return toward(1);
  }

 private:
  /// Whether the targets of v stay where they are when the gas is pushed.
  [[nodiscard]] bool holds_motion() const {
    return std::all_of(
        settings_.targets.begin() + 2, settings_.targets.end(),
        [](const auto& target) { return target && !target->uses(vector_set(Symbol::v1)); });
  }

  void make_yields(Forcing& forcing) const {
    const PhysicsSettings& physics = domain_.settings().physics;
    const auto& targets = settings_.targets;
    if (targets[1] && !targets[1]->uses(set_of(Symbol::p))) forcing.heat_yield = domain_.fields();
    if (!physics.viscosity || !(targets[0] || targets[2])) return;
    forcing.damped = domain_.fields();
    forcing.motion_yield = domain_.fields();
  }

  BoundaryConditions& conditions_;
  const Domain& domain_;
  const DampingSettings& settings_;
  SymbolSet symbols_;
  /// At the start and at the end of a step.
  std::array<PerBlock<std::unique_ptr<DampingTargets>>, 2> ends_;
};

Needs needs(const Settings& settings) {
  if (!settings.physics.damping) return {};
  return {.fields = 12, .while_split = settings.variables.count()};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& given = conditions.domain().settings().physics.damping)
    terms.push_back(std::make_unique<Damping>(conditions, *given));
}

void declare(Option& root) {
  using namespace keys;
  root.add(
      "physics",
      section("damping", "Each variable that is given tends to its formula")
          .with({coefficient("rate",
                             "One over the time that this takes; 0 where the gas is left alone"),
                 of_state("rho", "Density").above(0).defaults_by("not damped"),
                 of_state("p", "Gas pressure")
                     .above(0)
                     .defaults_by("not damped")
                     .only("for an ideal gas"),
                 of_state("v", "Velocity along the grid's axes")
                     .times(Count::three)
                     .defaults_by("not damped")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["damping"];
  if (!entry.given()) return;
  DampingSettings& damping = settings.physics.damping.emplace();
  damping.rate = entry["rate"].formula();
  if (entry["rho"].given()) damping.targets[0] = entry["rho"].formula();
  if (settings.physics.ideal() && entry["p"].given()) damping.targets[1] = entry["p"].formula();
  if (entry["v"].given()) std::ranges::copy(entry["v"].vector(), damping.targets.begin() + 2);
  if (!entry["rho"].given() && !entry["p"].given() && !entry["v"].given())
    entry.fail("names none of rho, p and v");
  settings.description.physics.emplace_back("damping");
}

}  // namespace

const TermKind kDamping{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
