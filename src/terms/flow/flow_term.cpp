#include "terms/flow/flow_term.hpp"

#include "domain/barotrope_watch.hpp"
#include "terms/flow/flow_sweep.hpp"

namespace mhd {
namespace {

class Flow final : public Term {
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
    marks_ = {.sides = scheme.emf == Emf::uct_hlld || (roe && scheme.emf == Emf::uct_hll),
              .any_shape = roe};
  }

  [[nodiscard]] Phase phase() const override { return Phase::sweep; }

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
      request.marks = marks_;
    }
  }

  void sweep(const Stage& stage) override {
    const Settings& settings = domain_.settings();
    const Fields& sound_squared = conditions_.sound_squared(stage.time);
    const auto& box = settings.physics.shearing_box;
    const EpicycleSources epicycle =
        box ? epicycle_sources(*box, settings.scheme.integrator, stage.dt, stage.number)
            : EpicycleSources{};
    const Fields& adiabat_origin =
        stage.kind == StageKind::corrector ? stage.adiabat.base : stage.adiabat.previous;
    const auto stages = domain_.map([&](const Block& block) {
      return FlowStage{
          .base = stage.base[block],
          .origin = stage.origin()[block],
          .from = stage.from[block],
          .out = stage.out[block],
          .predicts = stage.kind == StageKind::predictor,
          .from_elsewhere = &stage.origin() != &stage.from && !stage.from_zero,
          .weight = stage.weight,
          .dt = stage.dt,
          .time = stage.time,
          .sound_squared = sound_squared[block],
          .cleaning_speed = stage.signal_rate * least_width_,
          .cleaning_rate = stage.signal_rate,
          .fallback = stage.fallback.or_none(block),
          .smooth = stage.smooth.or_none(block),
          .orbit = stage.orbit.or_none(block),
          .epicycle = epicycle,
          .hll_marks = stage.hll_marks.or_none(block),
          .adiabat = {stage.adiabat.base.or_none(block), adiabat_origin.or_none(block),
                      stage.adiabat.from.or_none(block), stage.adiabat.out.or_none(block)},
          .steady = stage.steady.or_none(block),
          .steady_adiabat = stage.steady_adiabat.or_none(block),
          .inertia = stage.inertia.or_none(block),
          .mass_flux = stage.mass_flux.or_none(block),
          .ambient = conditions_.ambient(block)};
    });
    for (const Block& block : domain_) sweeps_[block]->advance(stages[block]);
    conditions_.ghosts().agree(sweeps_.pick(&FlowSweep::shared_fluxes),
                               sweeps_.pick(&FlowSweep::level_fluxes), sweeps_[0]->flux_rule());
    if (settings.scheme.staggered())
      conditions_.ghosts().agree(sweeps_.pick(&FlowSweep::shared_edges),
                                 sweeps_.pick(&FlowSweep::level_edges));
    for (const auto& sweep : sweeps_) sweep->correct();
  }

 private:
  BoundaryConditions& conditions_;
  const Domain& domain_;
  PerBlock<std::unique_ptr<FlowSweep>> sweeps_;
  /// With GLM: that of the whole grid, which the cleaning waves cross in a step.
  double least_width_ = 0;
  std::optional<MarkRequest> marks_;
};

/// A frozen fluid has the same ghosts, so that it stands on the same grid as one that moves.
Needs needs(const Settings& settings) {
  return {
      .ghosts = settings.scheme.ghosts(),
      .fields = (settings.equilibrium ? 2 * settings.variables() + 2 : 0) +
                (settings.grid.ring_average ? 6 : 0),
      .for_shocks = settings.scheme.riemann == Riemann::hll ? 0 : 2 * settings.grid.dimensions()};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (!conditions.domain().settings().physics.frozen_fluid)
    terms.push_back(std::make_unique<Flow>(conditions));
}

}  // namespace

const TermKind kFlow{needs, add};

}  // namespace mhd
