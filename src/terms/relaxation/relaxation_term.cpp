#include "terms/relaxation/relaxation_term.hpp"

#include "terms/carried.hpp"
#include "terms/relaxation/relaxation_sweep.hpp"

namespace mhd {
namespace {

class Relaxation final : public Term {
 public:
  Relaxation(BoundaryConditions& conditions, const RelaxationSettings& settings)
      : conditions_(conditions),
        sweeps_(conditions.domain().make<RelaxationSweep>(
            RelaxationSettings{carried(conditions.domain().settings(), settings.temperature),
                               carried(conditions.domain().settings(), settings.time)})),
        symbols_(settings.temperature.symbols() | settings.time.symbols()),
        yields_(!settings.temperature.uses(set_of(Symbol::p))) {}

  [[nodiscard]] Phase phase() const override { return Phase::split; }
  [[nodiscard]] StiffOrder stiff_order() const override { return StiffOrder::local_heat; }

  States advance(const States& states, double time, double dt, Forcing& forcing) override {
    const Domain& domain = conditions_.domain();
    const States& start = forcing.forced() ? forcing.start : states;
    const Fields yield = forcing.forced() && yields_ ? domain.fields() : Fields();
    const auto relaxed = [&](const States& middle, const States& end, double span) {
      const std::array readers{
          carried_readers(conditions_, start, time, symbols_, forcing),
          carried_readers(conditions_, middle, time + span / 2, symbols_, forcing),
          carried_readers(conditions_, end, time + span, symbols_, forcing)};
      return domain.map([&](const Block& block) {
        return sweeps_[block]->advance(
            start[block], states[block], {readers[0][block], readers[1][block], readers[2][block]},
            time, span, {forcing.heat_yield.or_none(block), yield.or_none(block)});
      });
    };
    // Formulas of the pressure get its later values from first tries.
    const bool tries = (symbols_ & set_of(Symbol::p)) != 0;
    const States middle = forcing.forced() ? forcing.middle
                          : tries          ? relaxed(states, states, dt / 2)
                                           : states;
    States result = relaxed(middle, yields_ ? states : relaxed(middle, states, dt), dt);
    if (yield) forcing.heat_yield = yield;
    return result;
  }

 private:
  BoundaryConditions& conditions_;
  PerBlock<std::unique_ptr<RelaxationSweep>> sweeps_;
  SymbolSet symbols_;
  /// Whether T_0 stays where it is when the gas is heated.
  bool yields_;
};

Needs needs(const Settings& settings) { return {.fields = settings.physics.relaxation ? 3 : 0}; }

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& given = conditions.domain().settings().physics.relaxation)
    terms.push_back(std::make_unique<Relaxation>(conditions, *given));
}

void declare(Option& root) {
  using namespace keys;
  root.add("physics",
           section("relaxation", "Heating and cooling at the rate dT/dt = (temperature - T)/time")
               .only("for an ideal gas")
               .with({coefficient("temperature", "The T = p/rho that the gas tends to").above(0),
                      coefficient("time", "The time scale; 0 is instant")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["relaxation"];
  if (!entry.given() || !settings.physics.ideal()) return;
  settings.physics.relaxation = {entry["temperature"].formula(), entry["time"].formula()};
  settings.description.physics.emplace_back("thermal relaxation");
}

}  // namespace

const TermKind kRelaxation{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
