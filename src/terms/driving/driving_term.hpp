// Random forcing, which drives turbulence.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kDriving;

/// Its parts that read_driving.cpp has.
void declare_driving(Option& root);
void read_driving(const Entry& root, Settings& settings);

}  // namespace mhd
