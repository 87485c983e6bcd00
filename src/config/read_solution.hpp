// The keys rho, p, v, A, B, basis and tracers, which several sections share.
#pragma once

#include "config/entry.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// All but `tracers`. Their formulas see these symbols beside the place and the time.
std::vector<Option> solution_keys(SymbolSet fluid_sees = 0, SymbolSet field_sees = 0);

/// The entry's vector of that name along the grid's axes, whatever its basis; by default, zero.
VectorFormula read_vector(const Entry& entry, const char* key, Geometry geometry);

/// Only the variables that are given.
Solution read_values(const Entry& entry, const Settings& settings);

/// Every variable but the tracers: rho and p must be given, and the vectors default to zero.
Solution read_whole_solution(const Entry& entry, const Settings& settings);

/// Adds those that the entry's key `tracers` gives.
void read_tracers(const Entry& entry, const Settings& settings, Solution& solution);

}  // namespace mhd
