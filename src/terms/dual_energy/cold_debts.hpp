// Heat that is still negative after the neighbours have given what they can.
//
// In a forced super-step such a debt is a truncation error of the total energy. Where the gas is
// cold, it is treated like the flow's: the entropy does not pay it, and the pressure stays near the
// entropy's.
#pragma once

#include "terms/term.hpp"

namespace mhd {

/// Whether the problem lets energy be added, so that cold gas keeps its pressure.
bool spares_cold_gas(const Settings& settings);

/// `states` have the `heat` in their energy already, and the `gain` from their neighbours if that
/// has values. Where they have no entropy, nothing happens. Collective, and may change the `heat`.
EnergyRepairs forgive_cold_debts(const Domain& domain, const Fields& heat, const Fields& gain,
                                 States& states);

}  // namespace mhd
