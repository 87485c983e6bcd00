// Heating and cooling at any rate that the state gives, at fixed density.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kCooling;

}  // namespace mhd
