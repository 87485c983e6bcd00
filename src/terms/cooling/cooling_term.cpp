#include "terms/cooling/cooling_term.hpp"

#include <fmt/format.h>

#include "terms/carried.hpp"
#include "terms/cooling/cooling_sweep.hpp"

namespace mhd {
namespace {

class Cooling final : public Term {
 public:
  Cooling(BoundaryConditions& conditions, const Formula& rate)
      : conditions_(conditions),
        domain_(conditions.domain()),
        rate_(rate),
        sweeps_(domain_.make<CoolingSweep>(carried(domain_.settings(), rate),
                                           domain_.settings().physics)) {}

  [[nodiscard]] Phase phase() const override { return Phase::split; }
  [[nodiscard]] StiffOrder stiff_order() const override { return StiffOrder::local_heat; }

  States advance(const States& states, double time, double dt, Forcing& forcing) override {
    States result =
        forcing.forced() ? forced(states, time, dt, forcing) : split(states, time, dt, forcing);
    exhausted_ =
        domain_.largest([&](const Block& block) { return flag(sweeps_[block]->exhausted()); });
    return result;
  }

  Outcome outcome(bool /*physical*/) override {
    if (warned_ || exhausted_[0] == 0) return {};
    warned_ = true;
    return {.warning = fmt::format("{}: takes all the heat that some cells have, and so stops "
                                   "there; let it vanish in cold gas, or set physics.floors.p",
                                   rate_.origin())};
  }

 private:
  /// Whether the rate needs the pressure of other cells, which then comes from a first try.
  [[nodiscard]] bool gathers_pressure() const {
    return rate_.uses(kGathered) && rate_.uses(set_of(Symbol::p));
  }

  States split(const States& states, double time, double dt, const Forcing& forcing) {
    const auto cooled = [&](const States& middle, double span) {
      const StateReaders readers =
          carried_readers(conditions_, middle, time + span / 2, rate_.symbols(), forcing);
      return domain_.map([&](const Block& block) {
        return sweeps_[block]->advance(states[block], {readers[block], time + span / 2}, span);
      });
    };
    return cooled(gathers_pressure() ? cooled(states, dt / 2) : states, dt);
  }

  States forced(const States& states, double time, double dt, Forcing& forcing) {
    const Fields yield = domain_.fields();
    const auto cooled = [&](const States& end) {
      const std::array readers{
          carried_readers(conditions_, forcing.start, time, rate_.symbols(), forcing),
          carried_readers(conditions_, end, time + dt, rate_.symbols(), forcing)};
      return domain_.map([&](const Block& block) {
        return sweeps_[block]->advance(
            forcing.start[block], states[block],
            {{{readers[0][block], time}, {readers[1][block], time + dt}}}, dt,
            {forcing.heat_yield.or_none(block), yield[block]});
      });
    };
    States result = cooled(gathers_pressure() ? cooled(states) : states);
    forcing.heat_yield = yield;
    return result;
  }

  BoundaryConditions& conditions_;
  const Domain& domain_;
  const Formula& rate_;
  PerBlock<std::unique_ptr<CoolingSweep>> sweeps_;
  Maxima::Later exhausted_;
  bool warned_ = false;
};

Needs needs(const Settings& settings) { return {.fields = settings.physics.cooling ? 3 : 0}; }

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& rate = conditions.domain().settings().physics.cooling)
    terms.push_back(std::make_unique<Cooling>(conditions, *rate));
}

void declare(Option& root) {
  using namespace keys;
  root.add("physics",
           section("cooling", "Radiative losses")
               .only("for an ideal gas")
               .with({of_state("rate",
                               "The heat lost for each unit of volume and time; negative heats")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["cooling"];
  if (!entry.given() || !settings.physics.ideal()) return;
  settings.physics.cooling = entry["rate"].formula();
  settings.description.physics.emplace_back("cooling");
}

}  // namespace

const TermKind kCooling{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
