// The rate at which conduction heats the cells of a block.
//
// The flux through a face is -K grad T, with the mean K of the two cells. The parts of the gradient
// that lie in the face are limited, so that they vanish around an extremum, from which heat then
// flows only downhill (Sharma & Hammett 2007).
#pragma once

#include "terms/diffusion/flux_sweep.hpp"
#include "terms/diffusion/schedule.hpp"

namespace mhd {

/// What becomes of the rates: the energy of Y_j, or without a `base` the rates themselves.
struct HeatStage {
  View out;
  StageWeights weights{.rate = 1};
  /// Whether it finds the `first_rate`.
  bool first = false;
  /// The energies of Y_0, Y_{j-1} and Y_{j-2}, and the rate at Y_0.
  View base{}, last{}, before_last{}, first_rate{};
  /// If they have values: what the energy gets of conduction's rate, and the forcing's rate.
  View mobility{}, push{};

  /// Takes in a change of twice the rate.
  MHD_INLINE void add(const Index& cell, int /*slot*/, double change) const {
    const double rate = mobility ? change / 2 * mobility[cell] : change / 2;
    if (first) first_rate[cell] += rate;
    out[cell] += weights.rate * rate;
  }
};

class ConductionSweep {
 public:
  /// The conductivities have a layer of ghosts. `parallel` may have no values.
  ConductionSweep(const Block& block, View isotropic, View parallel);

  /// This block's bound on the spectral radius, for a heat capacity of `inertia`. At the `start` of
  /// a super-step, it also chooses where the filter acts.
  double bound(const State& state, const Field& inertia, bool start);
  /// Takes a stage with the rate of change of the state's energy.
  void run(const State& state, const HeatStage& stage);
  /// Or with rates that are known.
  void run(const Field& rates, const HeatStage& stage) const;
  [[nodiscard]] const Register& shared_fluxes() const { return sweep_.shared(); }
  [[nodiscard]] const LevelRegister* level_fluxes() const { return sweep_.levels(); }
  /// After their flux correction.
  void correct(const HeatStage& stage) const { sweep_.correct(stage); }
  void filter_rates(const Field& rates) const { sweep_.filter(rates, 0); }

 private:
  [[nodiscard]] Field temperature_of(const State& state) const;

  const Block& block_;
  View isotropic_, parallel_;
  FluxSweep sweep_;
};

}  // namespace mhd
