// Checks that a state is physical, and finds its fastest signal.
#pragma once

#include <optional>
#include <string>

#include "checks/shock_flags.hpp"
#include "state/block.hpp"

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

struct Findings {
  /// Density and pressure are positive, and everything is finite.
  bool physical = true;
  /// Whether the thermal energy of any cell is a small share of its total.
  bool cold = false;
  /// If asked for.
  SignalRates rates{};
  /// Whether any face needs a flag.
  bool flagged = false;

  void add(const Findings& more) {
    *this = {physical && more.physical,
             cold || more.cold,
             {std::max(rates.flow, more.rates.flow), std::max(rates.step, more.rates.step)},
             flagged || more.flagged};
  }
};

/// What the signal rate needs besides the state.
struct RateRequest {
  /// If it has values: the velocity along the azimuth that does not count.
  Field orbit{};
  /// What the rate is at least.
  double least = 0;
  /// Cells count as no wider than one over this. GLM needs it: its cleaning waves cross the
  /// narrowest cell, and are unstable where they are slower than the gas.
  double inverse_width = 0;
  /// If it has values: the square of the speed of light that limits the Alfven speed.
  Field light_squared{};
  /// If set, faces are flagged too. That needs one layer of ghosts.
  std::optional<ShockFlagRequest> shock_flags{};
};

/// One over the width of the narrowest cell.
double largest_inverse_width(const Block& block);

/// For cells of the block, or for the layer of ghosts beyond one side, whose signals enter it. The
/// rate is found if it is asked for. If that asks for flags too, those of the block's own cells are
/// raised where they have values.
Findings check_cells(const Block& block, const Box& cells, const State& state,
                     const Field& sound_squared = {}, const RateRequest* rate = nullptr,
                     const VectorView& shock_flags = {});

/// Sets `flags` to 1 in this block's cells that are not physical.
void flag_unphysical(const Block& block, const State& state, const Field& flags);

/// What is wrong with the first such cell, and where it is; or nothing.
std::string describe_unphysical(const Block& block, const State& state);

}  // namespace mhd
