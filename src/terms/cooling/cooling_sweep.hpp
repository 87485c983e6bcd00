// Cooling on one block.
//
// As in Townsend (2009), a cell marches in its pressure and not in time. Over each short stretch of
// pressure the rate is taken as linear, and the time that the stretch takes is exact for that. So
// no step is too long, and no cell passes a pressure at which the rate vanishes.
//
// The forcing is a part of that rate. But it also changes the density and all else that the formula
// sees, so a forced cell marches twice: in the gas of the start, and in that of the end. The two
// temperatures are mixed as in the exact solution for a linear rate. Slow cooling takes their mean,
// and fast cooling the second.
#pragma once

#include "state/cell_row.hpp"

namespace mhd {

/// What the marches of a tile's cells keep from one kernel to the next.
struct Marches {
  /// `forced` is the pressure that the forcing alone leads to, at the rate `push`; `share` is that
  /// of the cooling which counts. The march adds up what it has `dropped`, and the `lifetimes` for
  /// which a change of the pressure would have decayed. Where the `activity` is zero, the formula
  /// always was.
  enum Row : int {
    pressure,
    fall,
    trial,
    trial_fall,
    time_left,
    stretch,
    least,
    forced,
    push,
    share,
    first_fall,
    dropped,
    lifetimes,
    activity,
    first_temperature,
    kCount
  };

  /// As a function of the `Row`.
  [[nodiscard]] MHD_INLINE auto from(const Index& start) const {
    std::array<double*, kCount> first{};
    unroll<kCount>([&](auto n) { first[n] = rows[n].at(start); });
    return [first](Row which) { return first[which]; };
  }

  std::array<View, kCount> rows;
};

class CoolingSweep {
 public:
  /// What the formula sees, but for the pressure.
  struct Sight {
    StateReader reader;
    double time;
  };

  CoolingSweep(const Block& block, Formula rate, const PhysicsSettings& physics);

  /// The state after `dt`. It shares all but its energy, which lacks ghosts.
  State advance(const State& state, const Sight& sight, double dt);
  /// The same if the forcing takes the temperature from that of `start` to that of `state`. The two
  /// `yields`, before and after it, may have no values.
  State advance(const State& start, const State& state, const std::array<Sight, 2>& sights,
                double dt, const std::array<Field, 2>& yields);
  /// Whether a cell without a floor has lost all of its heat in that.
  [[nodiscard]] bool exhausted() const { return exhausted_; }

 private:
  /// In a tile of `gas`, for a forcing from the temperature of `start` to that of `end`.
  void march(const Box& tile, const Cells& gas, const Cells& start, const Cells& end,
             const Sight& sight, double dt, const View& yield);
  /// Sets how fast the pressures of a tile fall.
  void find_rates(Sampling how, Marches::Row pressures, Marches::Row falls) const;

  const Block& block_;
  Formula rate_;
  const PhysicsSettings& physics_;
  std::array<Field, Marches::kCount> scratch_;
  Marches marches_;
  bool exhausted_ = false;
};

}  // namespace mhd
