// With `scheme.ring_average`: takes the short waves out of the gas in narrow rings, after each
// stage of the flow. The field and the diffusion terms filter their own rates.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kRingAverage;

}  // namespace mhd
