#include "terms/sources/sources_term.hpp"

#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "mesh/diagnostics.hpp"
#include "terms/sources/stiffness.hpp"

namespace mhd {
namespace {

/// In units of the time in which a source undoes a change of the gas. A step of second order errs
/// by a sixth of the square of this in each e-fold. A fixed step only has to be stable.
constexpr double kAccurateStep = 0.2;
constexpr double kStableStep = 1;

MHD_INLINE Lanes tracer_loss(const Lanes& mass_rate, const Lanes& amount, const Lanes& rho) {
  return min(mass_rate, Lanes(0.0)) * (amount / rho);
}

State rates_of(const Block& block, const Sources& sources, const State& state,
               const StateReader& reader, double time) {
  const Grid& grid = block.grid;
  const auto sample = [&](const Formula& formula) {
    Field values = grid.field();
    block.sampler.sample(formula, {grid.interior(), kCentre, time, Require::finite, reader},
                         values);
    return values;
  };
  State rates;
  rates.rho = sample(sources.mass);
  for (int a = 0; a < 3; ++a) rates.momentum[a] = sample(sources.momentum[grid.user_axis(a)]);
  if (block.model.ideal) rates.energy = sample(sources.energy);
  for (const Field& tracer : state.tracers) {
    evaluate<tracer_loss>(grid.interior(), rates.tracers.emplace_back(grid.field()), rates.rho,
                          tracer, state.rho);
  }
  return rates;
}

class GivenSources final : public Term {
 public:
  GivenSources(BoundaryConditions& conditions, const Sources& sources)
      : conditions_(conditions), sources_(sources) {
    const Domain& domain = conditions.domain();
    const Fields ones = domain.fields();
    for (const Block& block : domain) fill(ones[block], block.grid.interior(), 1);
    stiffness_ = stiffness_of(domain.settings(), order_free_integral(domain, ones));
  }

  [[nodiscard]] Phase phase() const override { return Phase::sources; }
  [[nodiscard]] Influence influence() const override {
    Influence own{.feeds = !sources_.mass.is_zero()};
    own.add(sources_.symbols());
    return own;
  }
  Limit limit(const States& states, double time, const LimitRequest& /*request*/) override {
    if (stiffness_.is_zero()) return {};
    const Domain& domain = conditions_.domain();
    const auto find_rates = [&, time] {
      return finite_values(domain, stiffness_,
                           conditions_.readers(states, time, stiffness_.symbols()), time);
    };
    const Fields rates = find_rates();
    const Maxima::Later fastest = domain.largest([&](const Block& block) {
      return largest_of<op::itself>(block.grid.interior(), rates[block]);
    });
    return {.longest = (domain.settings().time.step ? kStableStep : kAccurateStep) / fastest[0],
            .cause = [&domain, find_rates] {
              return "physics.sources in " + cell_of_largest(domain, find_rates());
            }};
  }
  void add_rates(const Stage& stage, Rates& rates) override {
    const Domain& domain = conditions_.domain();
    const StateReaders readers = conditions_.readers(stage.from, stage.time, sources_.symbols());
    const States own = domain.map([&](const Block& block) {
      return rates_of(block, sources_, stage.from[block], readers[block], stage.time);
    });
    mhd::add_rates(domain, own, rates);
  }

 private:
  BoundaryConditions& conditions_;
  const Sources& sources_;
  Formula stiffness_;
};

Needs needs(const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  return {.fields = physics.sources
                        ? 5 + static_cast<int>(settings.variables.of(Kind::tracer).size())
                        : 0};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& given = conditions.domain().settings().physics.sources)
    terms.push_back(std::make_unique<GivenSources>(conditions, *given));
}

void declare(Option& root) {
  using namespace keys;
  root.add("physics",
           section("sources", "Rates for each unit of volume, added to the conservation laws")
               .only("when the fluid moves")
               .with({of_state("mass", "Of the density").defaults_to("0"),
                      of_state("momentum", "Of the momentum along the grid's axes")
                          .times(Count::three)
                          .defaults_by("zero"),
                      of_state("energy", "Of the total energy, so with the work of the other two")
                          .defaults_to("0")
                          .only("for an ideal gas")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["sources"];
  if (!entry.given() || settings.physics.frozen_fluid) return;
  Sources& sources = settings.physics.sources.emplace();
  sources.mass = entry["mass"].formula();
  if (settings.physics.ideal()) sources.energy = entry["energy"].formula();
  if (entry["momentum"].given()) sources.momentum = entry["momentum"].vector();
}

}  // namespace

const TermKind kSources{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
