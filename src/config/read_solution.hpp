// Reads the keys rho, p, v, A, B and basis, which several sections share.
#pragma once

#include "config/entry.hpp"
#include "config/settings.hpp"

namespace mhd {

/// Only the variables that are given.
Solution read_values(const Entry& entry, Geometry geometry, Eos eos);

/// Every variable: rho and p must be given, and the vectors default to zero.
Solution read_whole_solution(const Entry& entry, Geometry geometry, Eos eos);

}  // namespace mhd
