// The filter of the gas in narrow rings. Smooth gas keeps its long waves exactly. Beside a strong
// jump those would undershoot, so the ring moves toward its running mean until the density and the
// pressure keep half of that, and its velocities keep their range. All of this keeps the ring's
// mass, energy and angular momentum.
#pragma once

#include "state/block.hpp"

namespace mhd {

struct GasFilter {
  /// Where the stage has started, and its result.
  State from, out;
  /// The time for which the stage's rates have acted on it.
  double dt;
  /// If it has values: one more conserved density of the result, which goes with the mass. It is
  /// then kept positive in place of the thermal energy, and so has to be concave in the state.
  View carried;
  /// Each may have no values: the equilibrium with that density, of which nothing is filtered; and
  /// the cells that have failed, whose rings are bounded as those with a jump are.
  State steady;
  View steady_carried, first_order;
  /// If it has values: where the internal boundary holds the gas. It renews a jump in each stage,
  /// whose long waves would pump the velocity, so rings that it holds in part take their running
  /// mean.
  View held;
};

void filter_gas(const Block& block, const GasFilter& given);

}  // namespace mhd
