// A steady state that the scheme keeps exactly: the deviation method of Berberich, Chandrashekar &
// Klingenberg (2021).
//
// The sweep reconstructs only how the gas deviates from it. What the sweep still makes of the
// equilibrium itself is a truncation error, which is found once and taken from every stage.
#pragma once

#include "levels/transfer.hpp"
#include "terms/term.hpp"

namespace mhd {

struct StepParts;

/// Collective: the problem's equilibrium, with its ghosts. Throws InputError.
States steady_states(BoundaryConditions& conditions);

/// Collective. Adds to gas that has come to a new mesh what the equilibrium lacks once it is
/// `transferred` in the same way, so that only the deviation from it is carried.
void restore_equilibrium(const PerBlock<Carried>& transferred, BoundaryConditions& to,
                         const PerBlock<Carried>& gas);

/// Everything is collective.
class Equilibrium {
 public:
  /// Throws InputError.
  explicit Equilibrium(const StepParts& parts);

  [[nodiscard]] const States& states() const { return states_; }
  /// From the result of the sweep.
  void subtract(const Stage& stage) const;

 private:
  void refuse_shifted(ShiftTerm& shift, double dt) const;

  const Domain& domain_;
  /// With their ghosts.
  States states_;
  /// What the sweep finds for their rates of change, at this rate of signals.
  States error_;
  double signal_rate_ = 0;
};

}  // namespace mhd
