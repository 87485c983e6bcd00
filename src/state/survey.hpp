// Checks that a state is physical, and finds its fastest signal.
#pragma once

#include <string>

#include "state/mesh.hpp"

namespace mhd {

struct Survey {
  /// Density and pressure are positive, and everything is finite.
  bool physical = true;
  /// The largest (|v| + c_fast) / width of any cell and direction, if asked for.
  double signal_rate = 0;
};

/// Collective.
Survey survey(const Mesh& mesh, const State& state, const Field& sound_squared, bool with_rate);

/// Sets `flags` to 1 in this block's cells that are not physical.
void flag_unphysical(const Mesh& mesh, const State& state, const Field& flags);

/// Collective: what is wrong with the first such cell, and where it is.
std::string describe_unphysical(const Mesh& mesh, const State& state);

}  // namespace mhd
