// What a stiff term is told when it is coupled to the flow.
//
// A stiff term S that is split from the flow never reaches its balance with it if it is faster than
// the step. So each Runge-Kutta stage first finds the state that the flow alone would reach from
// the start of the step. Each stiff term then solves
//
//     dq/dt = S(q) + (that change of q) / dt
//
// for its own variable q, again from the start of the step. A balance of the two is then a steady
// solution at any step.
#pragma once

#include "domain/per_block.hpp"

namespace mhd {

/// The order in which stiff terms act. Each has the heat of those before it in its forcing. A local
/// term comes before the diffusion of the same quantity, which needs its yield.
enum class StiffOrder { none, field, local_motion, motion, local_heat, heat };

/// How a term takes a span of time: split from the flow, or forced in a stage. The stages before
/// the last only serve to find fluxes, so they need neither second order nor conservation.
enum class Solve { split, inner, last };

/// A split term gets only `inertia`. All Fields may be without values, and have no ghosts.
struct Forcing {
  [[nodiscard]] bool forced() const { return solve != Solve::split; }

  Solve solve = Solve::split;
  /// With ghosts: the states at the start of the step, and those that coefficients see.
  States start{}, middle{};

  /// The sub-cycled Hall term and the winding by orbital advection act before and after the stages.
  /// To spread their change evenly over the step, the field starts from `first_field` in place of
  /// that of `start`, and is forced to `ahead` beyond the given states. The first has no ghosts.
  VectorFields first_field{}, ahead{};
  /// Whether the Hall term acts in that way.
  bool beside_whistlers = false;
  /// Whether the boundaries of a shearing box slide meanwhile.
  bool slides = false;
  /// With orbital advection: the velocity of the rings, and the time for which they stand.
  Fields orbit{};
  double orbit_time = 0;

  /// The flow's fluxes do work on a field and a velocity that the stiff terms have changed. So that
  /// the given states have their true pressure, they were lent this energy, which the diffusion of
  /// the field and of the motion take back.
  Fields field_loan{}, motion_loan{};

  /// What an InertiaTerm adds to the density where a force acts.
  Fields inertia{};
  /// The shares of a further steady force, and of further heating, that outlast the local terms so
  /// far. A later term scales its rate by these, and so the balance of all of them is steady too.
  Fields motion_yield{}, heat_yield{};
  /// Above zero where a local term takes momentum, so that the energy is not conserved.
  Fields damped{};
};

}  // namespace mhd
