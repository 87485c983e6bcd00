// The pressure that the gas would have without the truncation error of its total energy.
//
// Where the thermal energy is a small share of the total, the error of the kinetic and magnetic
// energy can exceed it. There the flow also carries p^(1/gamma), the "entropy", which is conserved
// wherever the gas is not heated. The total energy's pressure is kept within a band around the
// entropy's. It cannot be lower, since entropy never falls. It may be higher wherever a shock or
// the grid's dissipation can have heated the gas, and then the entropy follows it.
#pragma once

#include "terms/term.hpp"

namespace mhd {

/// Follows the gas through one move: a Runge-Kutta step, or a shift of the rings. Between moves
/// only the row `pressure_ratio` is kept, so the heat of a term that is split off counts in full.
/// Everything is collective.
class Entropy {
 public:
  /// `start` has its ghosts.
  Entropy(Ghosts& ghosts, const States& start);

  /// At the start of the move, with ghosts.
  [[nodiscard]] const Fields& base() const { return base_; }

  /// Gives the states of a stage the entropy as a carried row. Other terms than the flow change
  /// them at `rates`.
  void prepare(Stage& stage, const States& rates);
  /// Mends the energy of its result. May be called again for a new try at the same stage.
  EnergyRepairs amend(Stage& stage);
  /// Mends the energy of `out`, in which the gas has the entropy `moved`, and sets its ratio. An
  /// Euler stage errs at second order in the step, so the stages before the last only borrow what
  /// they lack. The state that the `stage` starts from tells where the gas can have been heated. A
  /// shift is no stage, and heats nothing.
  EnergyRepairs mend(const Stage* stage, States& out, const Fields& moved);
  /// Goes on from the state that was mended, now that it has its ghosts. `forced` may have no
  /// values, or is what the stiff terms have made of that.
  void follow(const States& state, const States& forced);

 private:
  [[nodiscard]] Fields entropy_of(const States& states) const;

  Ghosts& ghosts_;
  const Domain& domain_;
  /// At the start, for the state of the last `follow`, and for that without what stiff terms have
  /// done to it.
  Fields base_, now_, previous_;
  /// The cells of the start in which the kinks of a limiter would be all the heat.
  Fields smooth_;
  /// If they have values: the pressure that terms beside the flow have added in this move, and the
  /// energy that the stage before and this one have borrowed.
  Fields heat_, owed_, borrowed_;
};

/// The pressure of the entropy, with a layer of ghosts.
Fields true_pressure(Ghosts& ghosts, const States& states);

/// Mends states that have come from another mesh with that pressure, which it overwrites.
EnergyRepairs mend_remeshed(Ghosts& ghosts, States& states, const Fields& pressure);

}  // namespace mhd
