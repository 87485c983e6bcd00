#include "terms/viscosity/viscosity_term.hpp"

#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"
#include "state/state_changes.hpp"
#include "terms/diffusion/diffusion_term.hpp"
#include "terms/viscosity/viscous_sweep.hpp"

namespace mhd {
namespace {

/// Damping takes up the work in full from this many lifetimes in a step on. A sharp edge of its
/// zone would let round-off decide.
constexpr double kLeastDamping = 1e-6;

/// What a super-step keeps of one block: Y_{j-1}, W_{j-1} and W_{j-2}.
struct Recursion {
  State latest;
  VectorField integral{}, older{};
};

/// The recursion of W. An earlier W without values is zero.
MHD_KERNEL void integrate(const Run& run, const StageWeights& weights, View rho,
                          const VectorView& first, const VectorView& momentum,
                          const VectorView& last, const VectorView& before_last,
                          const VectorView& out) {
  const Index at = run.start;
  const StageWeights w = weights;
  const double* density = rho.at(at);
  for (int a = 0; a < 3; ++a) {
    const double* at_first = first[a].at(at);
    const double* latest = momentum[a].at(at);
    const double* old = w.last != 0 && last[a] ? last[a].at(at) : nullptr;
    const double* older = w.before_last != 0 && before_last[a] ? before_last[a].at(at) : nullptr;
    double* to = out[a].at(at);
    for (const int i : run) {
      const Lanes inverse = 1.0 / load(density + i);
      store_where(run.inside(i), to + i,
                  w.combine(load_or_zero(old, i), load_or_zero(older, i),
                            load(latest + i) * inverse, load(at_first + i) * inverse));
    }
  }
}

MHD_INLINE Lanes mobility_of(const Lanes& own, const Lanes& rho, const Lanes& inertia,
                             const Lanes& yield) {
  return yield * own / (rho + inertia);
}

MHD_INLINE Lanes accelerated(const Lanes& first, const Lanes& force, const Lanes& mobility,
                             double pushed, const Lanes& push) {
  return first + (mobility * force + pushed * push);
}

MHD_INLINE Lanes plus_probe(const Lanes& before, double weight, const Lanes& rho,
                            const LaneVector& momentum) {
  return before + weight * probe(momentum) / rho;
}

MHD_INLINE Lanes squared_speeds(const CellLanes& cell) {
  return (cell.p + cell.kinetic + cell.magnetic) * cell.inverse_rho;
}

/// The heat is the stress's work, less that of the force on the mean velocity. To conserve the
/// energy, the last stage takes the velocity on which the given kinetic energy rests, and pays
/// back the loan for that. Whatever else takes up the force also takes up its work.
MHD_INLINE Lanes viscous_heat(bool inner, const Lanes& work, const LaneVector& force,
                              const LaneVector& mean, const Lanes& rho, const LaneVector& before,
                              const LaneVector& after, const Lanes& loan, const Lanes& damped,
                              const Lanes& yield) {
  const Lanes own = work - dot(force, mean);
  if (inner) return yield * max(own, Lanes(0.0));
  const Lanes rest = work - 0.5 * (dot(force, before) + dot(force, after)) / rho - loan;
  return yield * choose(damped >= Lanes(kLeastDamping), own,
                        rest + damped * (1 / kLeastDamping) * (own - rest));
}

/// For the force, and for its work if that is wanted.
State new_rates(const Block& block, bool with_work) {
  State rates;
  rates.momentum = block.grid.vector_field();
  if (with_work) rates.energy = block.grid.field();
  return rates;
}

class Viscosity final : public DiffusionTerm {
 public:
  Viscosity(BoundaryConditions& conditions, const DiffusionSettings& settings, const Formula& nu)
      : DiffusionTerm(conditions, settings, "viscosity"),
        nu_(coefficients_.add(nu)),
        sweeps_(domain_.make<ViscousSweep>()) {
    name_diffusivity("physics.viscosity", nu);
  }

  [[nodiscard]] StiffOrder stiff_order() const override { return StiffOrder::motion; }

  States advance(const States& states, double time, double dt, Forcing& forcing) override {
    const auto step_with = [&](const States& middle, double span) {
      middle_time_ = time + span / 2;
      if (forcing.slides) conditions_.ghosts().set_shear_time(middle_time_);
      coefficients_.refresh(kState, middle_time_, middle);
      return DiffusionTerm::advance(states, time, span, forcing);
    };
    if (forcing.forced()) return step_with(forcing.middle, dt);
    const SymbolSet changing =
        vector_set(Symbol::v1) | (domain_.any().model.ideal ? set_of(Symbol::p) : 0);
    if (!coefficients_.uses(changing)) return step_with(states, dt);
    // A step of half the length finds the state in the middle.
    States middle = step_with(states, dt / 2);
    if (stepper_.judge(*this) != SuperStepper::Verdict::stable) return middle;
    const int predictor = stepper_.computed();
    conditions_.fill(middle, time + dt / 2, 1);
    States result = step_with(middle, dt);
    earlier_stages_ += predictor;
    return result;
  }

  double restart(double time) override {
    now_ = start_.pick([](const State& state) { return Recursion{state}; });
    time_ = time;
    if (forcing_ == nullptr) coefficients_.refresh(kState, time, start_);
    const Fields inertia = inertia_of(start_, mobility_);
    return bound_ = domain_.largest([&](const Block& block) {
      return sweeps_[block]->bound(start_[block].rho, nu_[block], inertia[block]);
    })[0];
  }

  double largest_bound() override { return bound_; }

  void stage(const StageWeights& weights, double /*time*/, double next_time) override {
    // The boundaries agree on a time integral, and so stand where they do in the middle of its
    // time.
    slide((time_ + next_time) / 2);
    const auto stages = sweep_blocks([&](const Block& block) {
      Recursion& now = now_[block];
      const VectorField next = integrated(block, start_[block], weights);
      State force;
      force.momentum = now.integral[0] ? now.latest.momentum : block.grid.vector_field();
      now.older = std::exchange(now.integral, next);
      return ViscousStage{now.latest.rho, nu_[block], now.integral, force};
    });
    for (const Block& block : domain_) accelerate(block, stages[block].out.momentum, weights.time);
    slide(next_time);
    conditions_.apply_within(now_.pick(&Recursion::latest), start_, next_time, forcing_->slides);
  }

  States rates(double /*dt*/) override {
    return sweep_blocks([&](const Block& block) {
             const VectorField velocity = integrated(block, start_[block], {.rate = 1});
             return ViscousStage{start_[block].rho, nu_[block], velocity,
                                 new_rates(block, block.model.ideal),
                                 block.model.ideal ? velocity : VectorField{}};
           })
        .pick(&ViscousStage::out);
  }

 private:
  [[nodiscard]] State latest(const Block& block) const override { return now_[block].latest; }

  States first_states(double time, double /*dt*/, int parts) override {
    first_ = forced() ? own_middle() : given_;
    if (forced() || forcing_->inertia) mobility_ = domain_.fields();
    for (const Block& block : domain_) {
      if (!mobility_) break;
      evaluate<mobility_of>(block.grid.interior(), mobility_[block], first_[block].rho,
                            given_[block].rho, OrElse{forcing_->inertia.or_none(block), 0},
                            OrElse{forcing_->motion_yield.or_none(block), 1});
    }
    if (!forced()) return first_;
    share_ = 1.0 / parts;
    push_ = domain_.map([&](const Block& block) {
      const Grid& grid = block.grid;
      const Box cells = grid.grown(grid.interior(), 1);
      State& first = first_[block];
      first = with_momentum(block, first,
                            momentum_at(grid, forcing_->start[block], first.rho, cells), cells);
      VectorField push = momentum_at(grid, given_[block], first.rho, grid.interior());
      for (int a = 0; a < 3; ++a)
        add_scaled(first.momentum[a], -1, push[a], push[a], grid.interior());
      return push;
    });
    fill_first(first_, time);
    return first_;
  }

  States next_states() override {
    if (domain_.any().model.ideal) earlier_ = whole_integral();
    return now_.pick(&Recursion::latest);
  }

  /// W of all the super-steps so far.
  [[nodiscard]] VectorFields whole_integral() const {
    return domain_.map([&](const Block& block) {
      const VectorField& sum = now_[block].integral;
      const Box cells = block.grid.grown(block.grid.interior(), 1);
      for (int a = 0; earlier_ && a < 3; ++a)
        add_scaled(earlier_[block][a], 1, sum[a], sum[a], cells);
      return sum;
    });
  }

  /// Turns the force of W into the latest momentum, after this share of a super-step. The gas keeps
  /// its pressure.
  void accelerate(const Block& block, const VectorField& force, double share) {
    const Box cells = block.grid.interior();
    for (int a = 0; a < 3; ++a) {
      evaluate<accelerated>(cells, force[a], start_[block].momentum[a], force[a],
                            OrElse{mobility_.or_none(block), 1}, share * share_,
                            OrElse{push_.or_none(block)[a], 0});
    }
    now_[block].latest = with_momentum(block, start_[block], force, cells);
  }

  void add_diffused(const Block& block, const State& state, double weight,
                    const Field& sum) const override {
    evaluate<plus_probe>(block.grid.interior(), sum, sum, weight, state.rho, state.momentum);
  }

  [[nodiscard]] double size_of_diffused(const Block& block, const State& state,
                                        const Field& sound_squared) const override {
    const Box cells = block.grid.interior();
    const double squared = largest_of<squared_speeds>(cells, Cells{block.grid, block.model, state});
    return std::sqrt(squared + (block.model.ideal
                                    ? 0
                                    : largest_of<op::itself>(
                                          cells, sound_squared_of(block, state, sound_squared))));
  }

  States finish() override {
    States states = domain_.map([&](const Block& block) {
      const Box cells = block.grid.interior();
      return with_momentum(block, given_[block],
                           momentum_at(block.grid, latest(block), given_[block].rho, cells), cells);
    });
    if (!domain_.any().model.ideal) return states;
    const VectorFields integral = whole_integral();
    slide(middle_time_);
    const auto stages = sweep_blocks([&](const Block& block) {
      return ViscousStage{first_[block].rho, nu_[block], integral[block], new_rates(block, true),
                          integrated(block, first_[block], {.rate = 0.5, .first_rate = 0.5})};
    });
    const Fields heat = domain_.map(
        [&](const Block& block) { return heat_of(block, stages[block], states[block]); });
    const Fields energy = states.pick(&State::energy);
    add_scaled(domain_, heat, 1, energy, energy);
    if (forcing_->solve == Solve::last) settle(states, heat, false);
    return states;
  }

  [[nodiscard]] Field heat_of(const Block& block, const ViscousStage& stage,
                              const State& result) const {
    evaluate<viscous_heat>(
        block.grid.interior(), stage.out.energy, forcing_->solve == Solve::inner, stage.out.energy,
        stage.out.momentum, stage.working, result.rho, given_[block].momentum, result.momentum,
        OrElse{forcing_->motion_loan.or_none(block), 0}, OrElse{forcing_->damped.or_none(block), 0},
        OrElse{forcing_->heat_yield.or_none(block), 1});
    return stage.out.energy;
  }

  void release() override {
    DiffusionTerm::release();
    now_ = {};
    first_ = {};
    earlier_ = push_ = {};
    mobility_ = {};
  }

  /// The next W, ghosts included. It takes the place of W_{j-2}.
  VectorField integrated(const Block& block, const State& first, const StageWeights& weights) {
    const Recursion& now = now_[block];
    VectorField out = now.older[0] ? now.older : block.grid.vector_field();
    launch<integrate>(block.grid.grown(block.grid.interior(), 1), weights, now.latest.rho,
                      first.momentum, now.latest.momentum, now.integral, now.older, out);
    return out;
  }

  /// Sweeps each block for `stage_of(block)`.
  template <class StageOf>
  PerBlock<ViscousStage> sweep_blocks(const StageOf& stage_of) {
    auto stages = domain_.map([&](const Block& block) {
      ViscousStage stage = stage_of(block);
      sweeps_[block]->advance(stage);
      return stage;
    });
    conditions_.ghosts().correct_fluxes(sweeps_.pick(&ViscousSweep::shared_fluxes),
                                        sweeps_.pick(&ViscousSweep::level_fluxes),
                                        sweeps_[0]->flux_rule());
    for (const Block& block : domain_) sweeps_[block]->correct(stages[block]);
    return stages;
  }

  Fields nu_;
  PerBlock<std::unique_ptr<ViscousSweep>> sweeps_;
  double bound_ = 0;
  /// The times of Y_0, and of the nu that is held.
  double time_ = 0, middle_time_ = 0;
  PerBlock<Recursion> now_;
  /// Of all the super-steps in one advance: the states that they start from, the sum of the W that
  /// are complete, the forcing, and the share of it that each takes.
  States first_;
  VectorFields earlier_, push_;
  double share_ = 1;
  /// If it has values: what the momentum of Y_j gets of a force.
  Fields mobility_;
};

Needs needs(const Settings& settings) {
  if (!settings.physics.viscosity) return {};
  Needs own =
      diffusion_needs(settings, settings.scheme.diffusion_of(DiffusionKind::viscosity).method);
  own.fields = 5 + (settings.scheme.coupled ? 2 * settings.variables.count() : 0);
  return own;
}

void add(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  if (const auto& nu = settings.physics.viscosity) {
    terms.push_back(std::make_unique<Viscosity>(
        conditions, settings.scheme.diffusion_of(DiffusionKind::viscosity), *nu));
  }
}

void declare(Option& root) {
  using namespace keys;
  root.add("physics", section("viscosity", "Shear viscosity")
                          .with({coefficient("nu", "Kinematic viscosity"), cap("nu")}));
}

void read(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["viscosity"];
  if (entry.given()) settings.physics.viscosity = capped(entry["nu"].formula(), entry["cap"]);
}

}  // namespace

const TermKind kViscosity{.needs = needs, .add = add, .declare = declare, .read = read};

}  // namespace mhd
