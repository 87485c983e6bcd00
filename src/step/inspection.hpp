// Checks a new state on all blocks, and finds its fastest signal.
#pragma once

#include "terms/term.hpp"

namespace mhd {

struct Inspection : Findings {
  /// If the rate was asked for, and if any block has some. Their ghosts are not filled.
  VectorFields shock_flags{};
};

/// Collective. The states' `ghosts` may still be on their way: most cells are checked meanwhile.
/// The rate is found if there are `requests` for it. Flags take memory and time, so the first
/// ones that it does not expect cost a second pass.
Inspection inspect(BoundaryConditions& conditions, const States& states, double time,
                   const PerBlock<RateRequest>& requests, Exchange& ghosts, bool expects_shocks);

/// Collective: where the signal rate is that of the `step`, in words.
std::string describe_fastest(BoundaryConditions& conditions, const States& states, double time,
                             const PerBlock<RateRequest>& requests, double step);

/// Collective: gives the flags their ghosts, if there are any.
void fill_shock_flags(Ghosts& ghosts, const VectorFields& shock_flags);

/// Collective: what is wrong with the first cell that is not physical, and where it is.
std::string describe_unphysical(const Domain& domain, const States& states);

}  // namespace mhd
