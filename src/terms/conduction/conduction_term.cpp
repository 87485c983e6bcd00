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

/// The energies of Y_0, Y_{j-1} and Y_{j-2}, and the rate at Y_0.
struct Recursion {
  Field base, last, before_last, first_rate;
  /// If they have values: what the energy gets of conduction's rate, and the forcing's rate.
  Field mobility, push;

  void apply(const StageWeights& w, bool first, const Index& at, int count, const double* rates,
             const Field& out) const {
    const std::array rows{base.at(at), last.at(at), before_last.at(at), first_rate.at(at)};
    const auto share = row_of(OrElse{mobility, 1}, at);
    const auto forcing = row_of(OrElse{push, 0}, at);
    double* to = out.at(at);
    for (int i = 0; i < count; i += kLanes) {
      const Lanes rate = share(i) * load(rates + i) + forcing(i);
      if (first) store(rows[3] + i, rate);
      const Lanes zero = load(rows[0] + i);
      store(to + i, zero + w.combine(load(rows[1] + i) - zero, load(rows[2] + i) - zero, rate,
                                     load(rows[3] + i)));
    }
  }
};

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
    // Filtered rates need whole rings, and so a pass of their own.
    const States whole = domain_.settings().grid.ring_average ? rates(0) : States();
    for (const Block& block : domain_) {
      const Field& base = start_[block].energy;
      const Recursion fields{base,
                             latest_[block].energy,
                             older_ ? older_[block] : base,
                             first_rate_[block],
                             mobility_.or_none(block),
                             push_.or_none(block)};
      const auto take = [&, w = weights](const Index& at, int count, const double* rates) {
        fields.apply(w, first, at, count, rates, out[block]);
      };
      if (whole) {
        for_rows(block.grid.interior(), [&](const Index& at) {
          take(at, block.grid.cells(0), whole[block].energy.at(at));
        });
      } else {
        sweeps_[block]->run(latest_[block], take);
      }
    }
    if (!whole) {
      correct([&](const Block& block, const Index& at, double rate) {
        if (mobility_) rate *= mobility_[block][at];
        if (first) first_rate_[block][at] += rate;
        out[block][at] += weights.rate * rate;
      });
    }
    older_ = first ? Fields() : latest_.pick(&State::energy);
    for (const Block& block : domain_) latest_[block].energy = out[block];
    slide(next_time);
    conditions_.apply_within(latest_, start_, next_time, forcing_->slides);
  }

  States rates(double /*dt*/) override {
    States rates(domain_.size());
    for (const Block& block : domain_) {
      const Field& energy = rates[block].energy = block.grid.field();
      sweeps_[block]->run(latest_[block], [&](const Index& at, int count, const double* values) {
        std::copy_n(values, count, energy.at(at));
      });
    }
    correct(
        [&](const Block& block, const Index& at, double rate) { rates[block].energy[at] += rate; });
    for (const Block& block : domain_) sweeps_[block]->filter_rates(rates[block].energy);
    return rates;
  }

 private:
  [[nodiscard]] State latest(const Block& block) const override { return latest_[block]; }

  void add_diffused(const Block& block, const State& state, double weight,
                    const Field& sum) const override {
    evaluate(
        block.grid.interior(), sum,
        [weight](const Lanes& before, const CellLanes& cell) {
          return before + weight * cell.p * cell.inverse_rho;
        },
        sum, Cells{block.grid, block.model, state});
  }

  [[nodiscard]] double size_of_diffused(const Block& block, const State& state,
                                        const Field& /*sound_squared*/) const override {
    return largest_of(block.grid.interior(), std::divides<Lanes>(), state.energy, state.rho);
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
      const auto energy_at = [capacity](const Lanes& energy, const CellLanes& own,
                                        const CellLanes& other) {
        return energy + capacity * (other.p * (own.rho / other.rho) - own.p);
      };
      const Field& energy = first[block].energy;
      evaluate(cells, unheated_[block], energy_at, energy, gas(first), gas(given_));
      evaluate(block.grid.grown(cells, 1), energy, energy_at, energy, gas(first),
               gas(forcing_->start));
      evaluate(
          cells, push_[block],
          [dt](const Lanes& to, const Lanes& from) { return (to - from) / dt; }, unheated_[block],
          energy);
      evaluate(
          cells, mobility_[block],
          [](const Lanes& own, const Lanes& rho, const Lanes& yield) { return yield * own / rho; },
          first[block].rho, given_[block].rho, OrElse{forcing_->heat_yield.or_none(block), 1});
    }
    fill_first(first, time);
    return first;
  }

  States next_states() override { return latest_; }

  /// The flow of a hot spot that has long spread out can take more than is left there. An inner
  /// stage then keeps the given pressure.
  States finish() override {
    if (!forced()) return latest_;
    const auto heated = [inner = forcing_->solve == Solve::inner](
                            const Lanes& given, const Lanes& rho, const Lanes& energy,
                            const Lanes& unheated, const CellLanes& cell) {
      return choose(LaneMask(inner) && cell.p <= Lanes(0.0), given,
                    given + (energy - unheated) * (rho / cell.rho));
    };
    States states = given_;
    for (const Block& block : domain_) {
      evaluate(block.grid.interior(), states[block].energy = block.grid.field(), heated,
               given_[block].energy, given_[block].rho, latest_[block].energy, unheated_[block],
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

  /// Calls `add(block, cell, rate)` with what an agreement on the shared faces adds.
  template <class Add>
  void correct(const Add& add) {
    conditions_.ghosts().correct_fluxes(sweeps_.pick(&ConductionSweep::shared_fluxes),
                                        sweeps_.pick(&ConductionSweep::level_fluxes));
    for (const Block& block : domain_)
      sweeps_[block]->correct([&](const Index& at, double rate) { add(block, at, rate); });
  }

  PerBlock<std::unique_ptr<ConductionSweep>> sweeps_;
  /// Since the restart, on this rank and on all.
  double largest_ = 0;
  Maxima::Later bound_;
  /// Y_{j-1}; the energy of Y_{j-2}, and the rate at Y_0.
  States latest_;
  Fields older_, first_rate_;
  /// The density that takes up the heat. In a forced super-step also: the rest of a Recursion, and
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
