// Checks that a state is physical, and finds its fastest signal.
#pragma once

#include <optional>
#include <string>

#include "state/mesh.hpp"

namespace mhd {

/// A signal rate is at least this times the angular velocity. Steps then resolve an epicycle, even
/// where no cell is narrow enough to see to that.
inline constexpr double kRatePerRotation = 4;

struct SignalRates {
  /// The largest (|v| + c_fast) / width of any cell and direction.
  double flow = 0;
  /// What sets the step: that, or the rate of rotation, of sliding rings or of GLM's cleaning.
  double step = 0;
};

struct Survey {
  /// Density and pressure are positive, and everything is finite.
  bool physical = true;
  /// Whether the thermal energy of any cell is a small share of its total.
  bool cold = false;
  /// If asked for.
  SignalRates rates{};
  /// If asked for, and if there are any: for the faces normal to each axis, how much each cell
  /// needs the damping of HLL, from 0 to 1. The ghosts are not filled.
  ///
  /// Solvers that keep contacts sharp let two kinds of ripple grow. One runs along a strong shock
  /// (Quirk 1994). The other runs along cells that are a few times longer than wide, where a strong
  /// field crosses them at a slant.
  VectorField hll_marks{};
};

/// What the signal rate needs besides the state.
struct RateRequest {
  /// If it has values: the velocity along the azimuth that does not count.
  Field orbit{};
  /// What the rate is at least, as far as this rank knows.
  double least = 0;
  /// Cells count as no wider than one over this. GLM needs it: its cleaning waves cross the
  /// narrowest cell, and are unstable where they are slower than the gas.
  double inverse_width = 0;
  bool find_marks = false;
  /// Whether long cells need the damping on their sides as well as on their ends.
  bool mark_sides = false;
  /// Whether cells of any shape need it under a very strong slanted field.
  bool mark_any_shape = false;
};

/// Collective: the width of the narrowest cell.
double least_width(const Mesh& mesh);

/// The rate needs the ghosts: what a boundary prescribes sends signals too. Collective.
Survey survey(const Mesh& mesh, const State& state, const Field& sound_squared,
              const std::optional<RateRequest>& rate);

/// Sets `flags` to 1 in this block's cells that are not physical.
void flag_unphysical(const Mesh& mesh, const State& state, const Field& flags);

/// Collective: what is wrong with the first such cell, and where it is.
std::string describe_unphysical(const Mesh& mesh, const State& state);

}  // namespace mhd
