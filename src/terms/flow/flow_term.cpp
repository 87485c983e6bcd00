#include "terms/flow/flow_term.hpp"

#include "checks/barotrope_watch.hpp"
#include "terms/flow/flow_sweep.hpp"

namespace mhd {
namespace {

class Flow final : public SweepTerm {
 public:
  explicit Flow(BoundaryConditions& conditions)
      : conditions_(conditions),
        domain_(conditions.domain()),
        sweeps_(domain_.make<FlowSweep>(domain_.settings())) {
    const Settings& settings = domain_.settings();
    const SchemeSettings& scheme = settings.scheme;
    if (!scheme.staggered()) least_width_ = 1 / domain_.largest(largest_inverse_width)[0];
    if (scheme.riemann == Riemann::hll) return;
    const bool roe = scheme.riemann == Riemann::roe;
    shock_flags_ = {.sides = scheme.emf == Emf::uct_hlld || (roe && scheme.emf == Emf::uct_hll),
                    .any_shape = roe};
  }

  [[nodiscard]] Influence influence() const override {
    const PhysicsSettings& physics = domain_.settings().physics;
    Influence gravity;
    if (physics.potential) gravity.add(physics.potential->symbols());
    if (physics.acceleration) gravity.add(symbols_of(*physics.acceleration));
    return gravity;
  }

  void check(const States& /*states*/, double time) override {
    for (const auto& sweep : sweeps_) sweep->set_time(time);
  }

  /// This is where the term sees the states that the run keeps, and no trial's.
  Limit limit(const States& states, double /*time*/, const LimitRequest& /*request*/) override {
    watch_barotrope(domain_, states);
    return {};
  }

  void describe_signals(const States& /*states*/, double /*time*/,
                        PerBlock<RateRequest>& requests) override {
    const auto& box = domain_.settings().physics.shearing_box;
    for (RateRequest& request : requests) {
      if (box) request.least = std::max(request.least, kRatePerRotation * std::abs(box->omega));
      request.least = std::max(
          request.least, 2 * kRatePerRotation * std::abs(domain_.settings().physics.frame_omega));
      if (least_width_ > 0) request.inverse_width = 1 / least_width_;
      request.shock_flags = shock_flags_;
    }
  }

  void sweep(const Stage& stage) override {
    const Settings& settings = domain_.settings();
    const Fields& sound_squared = conditions_.sound_squared(stage.time);
    const auto& box = settings.physics.shearing_box;
    const EpicycleSources epicycle =
        box ? epicycle_sources(*box, settings.scheme.integrator, stage.dt, stage.number)
            : EpicycleSources{};
    for (const Block& block : domain_) {
      const State none;
      sweeps_[block]->advance(
          {stage.base[block], stage.origin()[block], stage.from[block], stage.out[block]},
          {.predicts = stage.kind == StageKind::predictor,
           // The base of a trial may be zero, which the limiter must not take for gas.
           .from_elsewhere = &stage.origin() != &stage.from && stage.number >= 0,
           .weight = stage.weight,
           .dt = stage.dt,
           .time = stage.time,
           .sound_squared = sound_squared[block],
           .cleaning_speed = stage.signal_rate * least_width_,
           .cleaning_rate = stage.signal_rate,
           .first_order = stage.flags.first_order.or_none(block),
           .smooth = stage.flags.smooth.or_none(block),
           .shock_flags = stage.flags.shocks.or_none(block),
           .orbit = stage.orbit.or_none(block),
           .epicycle = epicycle,
           .steady = stage.steady ? stage.steady[block] : none,
           .inertia = stage.inertia.or_none(block),
           .mass_flux = stage.mass_flux.or_none(block)},
          conditions_.ambient(block));
    }
    const auto correct = [&](const Register SharedRows::*planes,
                             const LevelRegister SharedRows::*borders, const FluxRule& rule) {
      conditions_.ghosts().correct_fluxes(
          sweeps_.pick([&](const auto& sweep) { return sweep->shared().*planes; }),
          sweeps_.pick([&](const auto& sweep) { return &(sweep->shared().*borders); }), rule);
    };
    correct(&SharedRows::fluxes, &SharedRows::level_fluxes, sweeps_[0]->shared().rule());
    if (settings.scheme.staggered()) correct(&SharedRows::edges, &SharedRows::level_edges, {});
    for (const Block& block : domain_) sweeps_[block]->shared().correct(stage.out[block].B);
  }

 private:
  BoundaryConditions& conditions_;
  const Domain& domain_;
  PerBlock<std::unique_ptr<FlowSweep>> sweeps_;
  /// With GLM: that of the whole grid, which the cleaning waves cross in a step.
  double least_width_ = 0;
  std::optional<ShockFlagRequest> shock_flags_;
};

/// A frozen fluid has the same ghosts, so that it stands on the same grid as one that moves.
Needs needs(const Settings& settings) {
  return {
      .ghosts = settings.scheme.ghosts(),
      .for_shocks = settings.scheme.riemann == Riemann::hll ? 0 : 2 * settings.grid.dimensions()};
}

std::optional<std::string> watch_law(const RunSoFar& run) {
  watch_barotrope(run.conditions.domain(), run.states);
  return std::nullopt;
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (!conditions.domain().settings().physics.frozen_fluid)
    terms.push_back(std::make_unique<Flow>(conditions));
}

}  // namespace

const TermKind kFlow{needs, add, {watch_law}};

}  // namespace mhd
