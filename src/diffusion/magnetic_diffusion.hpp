// Ohmic and ambipolar diffusion with their heating: the one operator behind all four methods.
//
// With GLM the cell-centred field is averaged to faces, and its change back to cells. The two
// averages are each other's transpose, so the operator stays symmetric and keeps its bound.
#pragma once

#include "boundary/internal_boundary.hpp"
#include "boundary/sound_speed.hpp"
#include "diffusion/field_sweep.hpp"
#include "diffusion/heating.hpp"
#include "diffusion/super_stepper.hpp"

namespace mhd {

class MagneticDiffusion final : public ParabolicOperator {
 public:
  /// `held` may be null.
  MagneticDiffusion(const Mesh& mesh, const PhysicsSettings& physics, Boundaries& boundaries,
                    SoundSpeed& sound, InternalBoundary* held);

  /// Takes a state with its ghosts as Y_0.
  void load(const State& state) { start_ = state; }
  double restart(double time) override;
  void stage(const StageWeights& weights, double time, double next_time) override;
  double largest_bound() override;

  /// The state after the last stage, which shares its fluid with Y_0 and lacks the energy's ghosts.
  /// Like the two below, it lets go of the loaded state.
  State finish();
  /// The rates of change of Y_0's field and energy, after a restart, for an Euler stage of length
  /// dt.
  State rates(double dt);
  void unload();

 private:
  [[nodiscard]] FieldLevel level_of(const VectorField& native) const;
  [[nodiscard]] VectorField to_cells(const VectorField& faces, const VectorField& base) const;
  [[nodiscard]] State present_state();
  [[nodiscard]] StateReader reader(const State& state, double time) const;
  [[nodiscard]] bool is_planar() const;
  [[nodiscard]] VectorField new_edge_field() const;
  [[nodiscard]] VectorField new_face_field() const;
  [[nodiscard]] int depth() const { return mesh_.model.staggered ? 1 : 2; }

  const Mesh& mesh_;
  Boundaries& boundaries_;
  SoundSpeed& sound_;
  InternalBoundary* held_;
  Coefficients coefficients_;
  FieldSweep sweep_;
  std::optional<Heating> heating_;
  std::optional<double> constant_bound_;
  /// Has values if a field in the plane of the grid is sure to stay there. Most of the work on such
  /// a field would be on zeros.
  Field zeros_;
  bool planar_ = false;

  State start_;

  FieldLevel first_, latest_;
  /// G_{j-1}, G_{j-2} and E(Y_0).
  VectorField integral_, older_, first_emf_;
};

}  // namespace mhd
