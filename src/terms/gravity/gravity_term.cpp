#include "terms/gravity/gravity_term.hpp"

#include <numbers>

#include "grid/operators.hpp"
#include "grid/vacuum.hpp"
#include "mesh/diagnostics.hpp"
#include "terms/gravity/gravity_sweep.hpp"
#include "terms/gravity/self_force.hpp"

namespace mhd {
namespace {

/// The longest step, times sqrt(4 pi G rho). A free fall takes 1.92.
constexpr double kLongestStep = 0.15;
/// About how many weights the solver keeps for each cell of a thin disc on a polar grid.
constexpr int kRingWeights = 48;

MHD_INLINE Lanes inverse_thickness(const Lanes& softening, const Lanes& per_width,
                                   const Lanes& per_depth) {
  return 0.5 / max(Lanes(std::numbers::e) * softening, 1.0 / max(per_width, per_depth));
}

MHD_INLINE Lanes weighted_sum(const Lanes& a, const Lanes& b, double weight) {
  return weight * (a + b);
}

/// Turns a thin disc's surface density into the density that falls as fast. A wave in it grows at
/// up to the root of 2 pi G Sigma k exp(-k softening), and no cell holds a greater k than about one
/// over its width.
Field per_thickness(const Formula& softening, const Block& block) {
  const Box cells = block.grid.interior();
  const Field values = block.sampler.tabulate(softening, {cells, kCentre, 0, Require::nothing});
  Field result = block.grid.field();
  evaluate<inverse_thickness>(cells, result, values, block.metric.inverse_width(0),
                              block.metric.inverse_width(block.grid.dimensions() - 1));
  return result;
}

/// All stages feel the force of the step's start. The density at its end does not depend on the
/// last stage's force, so that stage can make the step's force the mean of the start's and the
/// end's, as in Verlet's method. That is of second order with one Poisson equation a step. The work
/// is done on the step's mass fluxes in the mean of the two potentials, which conserves the total
/// energy (Mullen, Hanawa & Gammie 2021).
class SelfGravity final : public Term {
 public:
  explicit SelfGravity(BoundaryConditions& conditions)
      : domain_(conditions.domain()),
        potential_(conditions.potential()),
        sweeps_(domain_.make<GravitySweep>()) {
    if (domain_.layout().finest() > 0) self_force_.emplace(conditions.ghosts());
    if (domain_.settings().physics.thin_disc)
      per_thickness_ =
          domain_.map(std::bind_front(per_thickness, domain_.settings().physics.softening));
  }

  [[nodiscard]] Phase phase() const override { return Phase::sources; }
  [[nodiscard]] Influence influence() const override { return {.any = true}; }

  Limit limit(const States& states, double /*time*/, const LimitRequest& /*request*/) override {
    const auto densest_sheet = [&](const Block& block) {
      return largest_of<op::product>(block.grid.interior(), states[block].rho,
                                     per_thickness_[block]);
    };
    const Maxima::Later densest =
        per_thickness_ ? domain_.largest(densest_sheet) : greatest_density(domain_, states);
    const double rate = 4 * std::numbers::pi * domain_.settings().physics.G * densest[0];
    return {.longest = kLongestStep / std::sqrt(rate), .cause = [&] {
              return "physics.self_gravity in " +
                     cell_of_largest(domain_, states.pick(&State::rho));
            }};
  }

  void prepare(Stage& stage) override {
    if (stage.number <= 0) {
      first_ = gravity_of(stage.from, stage.time);
      // With orbital advection, time stands still in the stages.
      end_ = stage.time + (domain_.settings().scheme.orbital_advection ? 0 : stage.dt);
    }
    if (!domain_.any().model.ideal) return;
    if (stage.number <= 0 || stage.kind == StageKind::corrector) {
      earlier_ = {};
    } else {
      add_up_fluxes();
    }
    weight_ = stage.weight;
    fluxes_ = {};
    stage.mass_flux = fluxes_ = domain_.map([](const Block& block) {
      VectorField faces;
      for (int d = 0; d < block.grid.dimensions(); ++d) faces[d] = block.grid.field();
      return faces;
    });
  }

  void amend(const Stage& stage) override {
    if (!stage.last) return add_first_forces(stage, stage.base);
    const Gravity last = gravity_of(stage.out, end_);
    const double dt = stage.dt;
    for (const Block& block : domain_) {
      std::vector<GravitySweep::Pull> pulls{last.pull(block, dt / 2, stage.out)};
      if (stage.weight != 0.5)
        pulls.push_back(first_.pull(block, (stage.weight - 0.5) * dt, stage.base));
      std::vector<GravitySweep::Work> works;
      const double half = stage.weight * dt / 2;
      const Field& now = last.potential[block];
      if (fluxes_) works.push_back({half, fluxes_[block], now, first_.potential[block], 1});
      if (earlier_) works.push_back({half, earlier_[block], now, first_.potential[block], -1});
      sweeps_[block]->add(pulls, works, stage.orbit.or_none(block), stage.out[block]);
    }
  }

  void add_steady_forces(const Stage& stage) override { add_first_forces(stage, stage.from); }

 private:
  struct Gravity {
    [[nodiscard]] GravitySweep::Pull pull(const Block& block, double dt, const States& gas) const {
      return {dt, gas[block].rho, potential[block],
              recoils ? recoils[block].view : GravitySweep::Recoil()};
    }

    Fields potential;
    SelfForce::Recoils recoils{};
  };

  /// The recoils last as long as the potential does.
  Gravity gravity_of(const States& states, double time) {
    const Fields density = states.pick(&State::rho);
    const Fields potential = potential_.of(density, time);
    if (!self_force_) return {potential};
    if (!latest_.potential || !same_values(potential[0], latest_.potential[0]))
      latest_ = {potential, self_force_->recoils(density, potential)};
    return latest_;
  }

  void add_first_forces(const Stage& stage, const States& first) const {
    const double dt = stage.weight * stage.dt;
    for (const Block& block : domain_) {
      const std::array pull{first_.pull(block, dt, first)};
      const Field& phi = first_.potential[block];
      const std::array work{GravitySweep::Work{dt, fluxes_.or_none(block), phi, phi}};
      sweeps_[block]->add(pull, std::span(work).first(fluxes_ ? 1 : 0), stage.orbit.or_none(block),
                          stage.out[block]);
    }
  }

  /// The first stage has the weight one.
  void add_up_fluxes() {
    for (const Block& block : domain_) {
      for (int d = 0; earlier_ && d < block.grid.dimensions(); ++d) {
        evaluate<weighted_sum>(block.grid.interior(face(d)), fluxes_[block][d], earlier_[block][d],
                               fluxes_[block][d], weight_);
      }
    }
    earlier_ = fluxes_;
  }

  const Domain& domain_;
  Potential& potential_;
  PerBlock<std::unique_ptr<GravitySweep>> sweeps_;
  std::optional<SelfForce> self_force_;
  /// Of a thin disc.
  Fields per_thickness_;
  /// At the step's start, and the last that was found on a mesh with levels.
  Gravity first_, latest_;
  double end_ = 0;
  /// For an ideal gas: the mass fluxes of this stage, with its weight, and those that have led from
  /// the step's start to the state that it starts from.
  VectorFields fluxes_, earlier_;
  double weight_ = 1;
};

/// The solver's modes take twice the room along each open axis, and again to travel between ranks.
Needs needs(const Settings& settings) {
  if (!settings.physics.self_gravity) return {};
  const int fluxes = settings.physics.ideal() ? 2 * settings.grid.dimensions() : 0;
  const int modes = 4 << std::min(open_axes(settings.grid), settings.grid.dimensions() - 1);
  const bool polar = settings.grid.geometry == Geometry::cylindrical;
  const int sheet = !settings.physics.thin_disc ? 0 : polar ? kRingWeights : 4;
  return {.ghosts = 1, .fields = 4 + fluxes + modes + sheet + (settings.grid.refinement ? 10 : 0)};
}

std::optional<std::string> watch_cost(const RunSoFar& run) {
  if (!run.conditions.domain().settings().physics.self_gravity) return std::nullopt;
  return run.conditions.potential().watch_cost();
}

void add(BoundaryConditions& conditions, Terms& terms) {
  const PhysicsSettings& physics = conditions.domain().settings().physics;
  if (physics.self_gravity && !physics.frozen_fluid)
    terms.push_back(std::make_unique<SelfGravity>(conditions));
}

}  // namespace

const TermKind kSelfGravity{.needs = needs,
                            .add = add,
                            .watches = {watch_jeans_length, watch_cost},
                            .declare = declare_self_gravity,
                            .name = name_potential,
                            .read = read_self_gravity,
                            .complete = check_self_gravity};

}  // namespace mhd
