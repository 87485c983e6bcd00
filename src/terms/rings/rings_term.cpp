#include "terms/rings/rings_term.hpp"

#include "formula/functions.hpp"
#include "terms/rings/gas_filter.hpp"

namespace mhd {
namespace {

class RingAverage final : public Term {
 public:
  explicit RingAverage(Ghosts& ghosts) : ghosts_(ghosts), domain_(ghosts.domain()) {
    if (const auto& held = domain_.settings().internal_boundary) {
      holds_ = domain_.map([&](const Block& block) {
        return CachedSample(block.sampler, call("!=", {held->where, 0}), {block.grid.interior()});
      });
    }
  }

  [[nodiscard]] Phase phase() const override { return Phase::sources; }

  void amend(const Stage& stage) override {
    // The filter looks at the pressure, also beside the axis.
    ghosts_.set_faces_without_area(stage.out);
    for (const Block& block : domain_) {
      filter_gas(block, {.from = stage.origin()[block],
                         .out = stage.out[block],
                         .dt = stage.weight * stage.dt,
                         .steady = stage.steady.or_none(block),
                         .first_order = stage.flags.first_order.or_none(block),
                         .held = holds_ ? holds_[block].at(stage.time) : Field()});
    }
  }

 private:
  Ghosts& ghosts_;
  const Domain& domain_;
  PerBlock<CachedSample> holds_;
};

Needs needs(const Settings& settings) {
  return {.fields = settings.grid.ring_average ? 6 : 0, .whole_rings = settings.grid.ring_average};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  if (settings.grid.ring_average && !settings.physics.frozen_fluid)
    terms.push_back(std::make_unique<RingAverage>(conditions.ghosts()));
}

void declare(Option& root) {
  using namespace keys;
  root.add("scheme",
           boolean("ring_average", "The narrow cells around an axis no longer set the step")
               .defaults_to("false"),
           "diffusion");
}

/// A grid without an azimuth has no narrow cells, so the key may stay in its problem file.
void complete(const Entry& root, Settings& settings) {
  const Entry entry = root["scheme"]["ring_average"];
  if (!entry.flag()) return;
  GridSettings& grid = settings.grid;
  if (grid.geometry == Geometry::cartesian) entry.fail("a Cartesian grid has no rings");
  const AxisSettings& ring = grid.axes.at(grid.azimuth());
  if (ring.present() && !(ring.periodic() && ring.uniform))
    entry.fail("needs phi to be periodic, with equal cells");
  grid.ring_average = ring.present();
  if (grid.ring_average) settings.description.scheme.emplace_back("narrow rings are averaged");
}

}  // namespace

const TermKind kRingAverage{.needs = needs, .add = add, .declare = declare, .complete = complete};

}  // namespace mhd
