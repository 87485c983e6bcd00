// Thermal conduction, in all directions and along the field.
//
// The flux through a face is -K grad T, with the mean K of the two cells. The parts of the gradient
// that lie in the face are limited, so that they vanish around an extremum, from which heat then
// flows only downhill (Sharma & Hammett 2007).
#pragma once

#include "diffusion/coefficients.hpp"
#include "diffusion/flux_sweep.hpp"
#include "diffusion/term.hpp"

namespace mhd {

class Conduction final : public DiffusionTerm {
 public:
  Conduction(Conditions& conditions, const ConductionSettings& settings);

  double restart(double time) override;
  void stage(const StageWeights& weights, double time, double next_time) override;
  double largest_bound() override;
  [[nodiscard]] bool runs_away() const override { return coefficients_.uses(set_of(Symbol::p)); }
  State finish() override;
  State rates(double dt) override;
  void release() override;

 private:
  void measure();
  /// Calls `take(start, count, rates)` with the rate of change of the latest energy, row by row.
  void sweep(const std::function<void(const Index&, int, const double*)>& take);
  /// Calls `add(cell, rate)` with what the ends of a shearing box add to that rate.
  void match_ends(const std::function<void(const Index&, double)>& add);
  void cells(const Index& start, int count) const;
  template <bool Uniform>
  void faces(int d, const Index& start, int count) const;
  template <bool Uniform>
  void inflow(const Index& start, int count);

  Conditions& conditions_;
  const Mesh& mesh_;
  Coefficients coefficients_;
  /// The second has no values without conduction along the field.
  Field isotropic_, parallel_;
  FluxSweep sweep_;
  std::vector<double> row_;
  double largest_ = 0;
  /// Y_{j-1}; the energy of Y_{j-2}, and the rate at Y_0.
  State latest_;
  Field older_, first_rate_;
};

}  // namespace mhd
