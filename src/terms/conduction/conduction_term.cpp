#include "terms/conduction/conduction_term.hpp"

#include "formula/functions.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "terms/conduction/conduction_sweep.hpp"
#include "terms/diffusion/diffusion_term.hpp"

namespace mhd {
namespace {

/// The limiter of the flux along the field acts on the short waves that a stage of RKG leaves. With
/// less damping of those, gas beside a hot patch undershoots by far more than the tolerance, which
/// is a share of the patch's heat.
constexpr double kLeastAlphaAlongField = 10;

MHD_INLINE Lanes plus_temperature(const Lanes& before, double weight, const CellLanes& cell) {
  return before + weight * cell.p * cell.inverse_rho;
}

/// The `energy` of a cell once it has the temperature of an `other`.
MHD_INLINE Lanes energy_at(const Lanes& energy, double capacity, const CellLanes& own,
                           const CellLanes& other) {
  return energy + capacity * (other.p * (own.rho / other.rho) - own.p);
}

MHD_INLINE Lanes rate_between(const Lanes& from, const Lanes& to, double dt) {
  return (to - from) / dt;
}

MHD_INLINE Lanes mobility_of(const Lanes& own, const Lanes& rho, const Lanes& yield) {
  return yield * own / rho;
}

/// The flow of a hot spot that has long spread out can take more than is left there. An inner
/// stage then keeps the given pressure.
MHD_INLINE Lanes heated(bool inner, const Lanes& given, const Lanes& rho, const Lanes& energy,
                        const Lanes& unheated, const CellLanes& cell) {
  return choose(LaneMask(inner) && cell.p <= Lanes(0.0), given,
                given + (energy - unheated) * (rho / cell.rho));
}

class Conduction final : public DiffusionTerm {
 public:
  Conduction(BoundaryConditions& conditions, const DiffusionSettings& settings,
             const ConductionSettings& given)
      : DiffusionTerm(conditions, settings, "conduction") {
    const Fields isotropic = coefficients_.add(given.isotropic);
    const Fields parallel = given.parallel ? coefficients_.add(*given.parallel) : Fields();
    name_diffusivity("physics.conduction",
                     (given.isotropic + given.parallel.value_or(0.0)) / Formula(Symbol::rho));
    if (given.parallel) set_least_alpha(kLeastAlphaAlongField);
    sweeps_ = domain_.map([&](const Block& block) {
      return std::make_unique<ConductionSweep>(block, isotropic[block], parallel.or_none(block));
    });
  }

  [[nodiscard]] StiffOrder stiff_order() const override { return StiffOrder::heat; }

  double restart(double time) override {
    latest_ = start_;
    slide(time);
    inertia_ = inertia_of(start_, mobility_);
    older_ = first_rate_ = {};
    largest_ = 0;
    coefficients_.refresh(kState, time, latest_);
    measure(true);
    return largest_bound();
  }

  double largest_bound() override { return bound_[0] / domain_.any().model.heat_capacity(); }
  [[nodiscard]] bool runs_away() const override { return coefficients_.uses(set_of(Symbol::p)); }

  void stage(const StageWeights& weights, double time, double next_time) override {
    const bool first = !first_rate_;
    if (first) first_rate_ = domain_.fields();
    if (!first && coefficients_.uses(set_of(Symbol::p) | kTime)) {
      coefficients_.refresh(set_of(Symbol::p), time, latest_);
      measure(false);
    }
    const Fields out = older_ ? older_ : domain_.fields();
    const auto stages = domain_.map([&](const Block& block) {
      const Field& base = start_[block].energy;
      return HeatStage{out[block],
                       weights,
                       first,
                       base,
                       latest_[block].energy,
                       older_ ? older_[block] : base,
                       first_rate_[block],
                       mobility_.or_none(block),
                       push_.or_none(block)};
    });
    if (filtered()) {
      // A filter needs all the rates first, and so a pass of its own.
      const States whole = rates(0);
      for (const Block& block : domain_) sweeps_[block]->run(whole[block].energy, stages[block]);
    } else {
      sweep_blocks(stages);
    }
    older_ = first ? Fields() : latest_.pick(&State::energy);
    for (const Block& block : domain_) latest_[block].energy = out[block];
    slide(next_time);
    conditions_.apply_within(latest_, start_, next_time, forcing_->slides);
  }

  States rates(double /*dt*/) override {
    States rates(domain_.size());
    sweep_blocks(domain_.map(
        [&](const Block& block) { return HeatStage{rates[block].energy = block.grid.field()}; }));
    for (const Block& block : domain_) sweeps_[block]->filter_rates(rates[block].energy);
    return rates;
  }

 private:
  [[nodiscard]] State latest(const Block& block) const override { return latest_[block]; }

  void add_diffused(const Block& block, const State& state, double weight,
                    const Field& sum) const override {
    evaluate<plus_temperature>(block.grid.interior(), sum, sum, weight,
                               Cells{block.grid, block.model, state});
  }

  [[nodiscard]] double size_of_diffused(const Block& block, const State& state,
                                        const Field& /*sound_squared*/) const override {
    return largest_of<op::quotient>(block.grid.interior(), state.energy, state.rho);
  }

  /// It is the temperature that goes from the start's toward that of the given states.
  States first_states(double time, double dt, int /*parts*/) override {
    if (!forced()) return given_;
    States first = own_middle();
    const double capacity = domain_.any().model.heat_capacity();
    unheated_ = domain_.fields();
    push_ = domain_.fields();
    mobility_ = domain_.fields();
    for (const Block& block : domain_) {
      const Box cells = block.grid.interior();
      const auto gas = [&](const States& states) {
        return Cells{block.grid, block.model, states[block]};
      };
      const Field& energy = first[block].energy;
      evaluate<energy_at>(cells, unheated_[block], energy, capacity, gas(first), gas(given_));
      evaluate<energy_at>(block.grid.grown(cells, 1), energy, energy, capacity, gas(first),
                          gas(forcing_->start));
      evaluate<rate_between>(cells, push_[block], energy, unheated_[block], dt);
      evaluate<mobility_of>(cells, mobility_[block], first[block].rho, given_[block].rho,
                            OrElse{forcing_->heat_yield.or_none(block), 1});
    }
    fill_first(first, time);
    return first;
  }

  States next_states() override { return latest_; }

  States finish() override {
    if (!forced()) return latest_;
    States states = given_;
    for (const Block& block : domain_) {
      evaluate<heated>(block.grid.interior(), states[block].energy = block.grid.field(),
                       forcing_->solve == Solve::inner, given_[block].energy, given_[block].rho,
                       latest_[block].energy, unheated_[block],
                       Cells{block.grid, block.model, latest_[block]});
    }
    return states;
  }

  void release() override {
    DiffusionTerm::release();
    latest_ = {};
    older_ = first_rate_ = inertia_ = mobility_ = push_ = unheated_ = {};
  }

  void measure(bool start) {
    for (const Block& block : domain_)
      largest_ = std::max(largest_, sweeps_[block]->bound(latest_[block], inertia_[block], start));
    bound_ = domain_.maxima().later({largest_});
  }

  void sweep_blocks(const PerBlock<HeatStage>& stages) {
    for (const Block& block : domain_) sweeps_[block]->run(latest_[block], stages[block]);
    conditions_.ghosts().correct_fluxes(sweeps_.pick(&ConductionSweep::shared_fluxes),
                                        sweeps_.pick(&ConductionSweep::level_fluxes));
    for (const Block& block : domain_) sweeps_[block]->correct(stages[block]);
  }

  PerBlock<std::unique_ptr<ConductionSweep>> sweeps_;
  /// Since the restart, on this rank and on all.
  double largest_ = 0;
  Maxima::Later bound_;
  /// Y_{j-1}; the energy of Y_{j-2}, and the rate at Y_0.
  States latest_;
  Fields older_, first_rate_;
  /// The density that takes up the heat. In a forced super-step also: the rest of a HeatStage, and
  /// the energy that the forcing alone would lead to.
  Fields inertia_, mobility_, push_, unheated_;
};

Needs needs(const Settings& settings) {
  if (!settings.physics.conduction) return {};
  Needs own =
      diffusion_needs(settings, settings.scheme.diffusion_of(DiffusionKind::conduction).method);
  own.fields = 3 + (settings.scheme.coupled ? settings.variables.count() : 0);
  return own;
}

void add(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  if (const auto& given = settings.physics.conduction) {
    terms.push_back(std::make_unique<Conduction>(
        conditions, settings.scheme.diffusion_of(DiffusionKind::conduction), *given));
  }
}

void declare(Option& root) {
  using namespace keys;
  root.add("physics",
           section("conduction", "Thermal conduction, with the temperature T = p/rho")
               .only("for an ideal gas")
               .with({coefficient("kappa",
                                  "Conductivity in all directions: the heat flux is -kappa grad T")
                          .defaults_by("0 beside kappa_parallel"),
                      coefficient("kappa_parallel", "Further conductivity along the field")
                          .defaults_by("none"),
                      cap("(gamma - 1) kappa/rho, for each of the two")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["conduction"];
  if (!entry.given() || !settings.physics.ideal()) return;
  const Formula per_diffusivity = Formula(Symbol::rho) / (settings.physics.gamma - 1);
  const auto conductivity = [&](const char* key) {
    return capped(entry[key].formula(), entry["cap"], per_diffusivity);
  };
  ConductionSettings& conduction = settings.physics.conduction.emplace();
  if (entry["kappa_parallel"].given()) conduction.parallel = conductivity("kappa_parallel");
  if (entry["kappa"].given() || !conduction.parallel) conduction.isotropic = conductivity("kappa");
}

}  // namespace

const TermKind kConduction{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
