// The filter of the gas in narrow rings. Smooth gas keeps its long waves exactly. Beside a strong
// jump those would undershoot, so the ring moves toward its running mean until the density and the
// pressure keep half of that, and its velocities keep their range. All of this keeps the ring's
// mass, energy and angular momentum.
#pragma once

#include "state/block.hpp"

namespace mhd {

struct GasFilter {
  /// Where the stage has started, and its result. If that has carried densities, the first is kept
  /// positive in place of the thermal energy, and so has to be concave in the state.
  State from, out;
  /// The time for which the stage's rates have acted on it.
  double dt;
  /// Each may have no values: the steady state, of which nothing is filtered; and
  /// the cells that have failed, whose rings are bounded as those with a jump are.
  State steady;
  View first_order;
  /// If it has values: where the internal boundary holds the gas. It renews a jump in each stage,
  /// whose long waves would pump the velocity, so rings that it holds in part take their running
  /// mean.
  View held;
};

void filter_gas(const Block& block, const GasFilter& given);

}  // namespace mhd
