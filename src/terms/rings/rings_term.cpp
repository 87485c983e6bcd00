#include "terms/rings/rings_term.hpp"

#include "formula/functions.hpp"
#include "terms/rings/gas_filter.hpp"

namespace mhd {
namespace {

class RingAverage final : public Term {
 public:
  explicit RingAverage(const Domain& domain) : domain_(domain) {
    if (const auto& held = domain.settings().internal_boundary) {
      holds_ = domain.map([&](const Block& block) {
        return CachedSample(block.sampler, call("!=", {held->where, 0}), {block.grid.interior()});
      });
    }
  }

  [[nodiscard]] Phase phase() const override { return Phase::sources; }

  void amend(const Stage& stage) override {
    for (const Block& block : domain_) {
      filter_gas(block, {.from = stage.origin()[block],
                         .out = stage.out[block],
                         .dt = stage.weight * stage.dt,
                         .entropy = stage.out[block].carried.empty() ? Field()
                                                                     : stage.out[block].carried[0],
                         .steady = stage.steady.or_none(block),
                         .steady_entropy = stage.steady && !stage.steady[block].carried.empty()
                                               ? stage.steady[block].carried[0]
                                               : Field(),
                         .first_order = stage.flags.first_order.or_none(block),
                         .held = holds_ ? holds_[block].at(stage.time) : Field()});
    }
  }

 private:
  const Domain& domain_;
  PerBlock<CachedSample> holds_;
};

Needs needs(const Settings& /*settings*/) { return {}; }

void add(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  if (settings.grid.ring_average && !settings.physics.frozen_fluid)
    terms.push_back(std::make_unique<RingAverage>(conditions.domain()));
}

}  // namespace

const TermKind kRingAverage{needs, add};

}  // namespace mhd
