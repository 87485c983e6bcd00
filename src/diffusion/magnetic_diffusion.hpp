// Ohmic and ambipolar diffusion with their heating: the one operator behind all four methods. As an
// explicit term, it also serves the Hall effect.
//
// With GLM the cell-centred field is averaged to faces, and its change back to cells. The two
// averages are each other's transpose, so the operator stays symmetric and keeps its bound.
#pragma once

#include "diffusion/field_sweep.hpp"
#include "diffusion/heating.hpp"
#include "diffusion/term.hpp"

namespace mhd {

class MagneticDiffusion final : public DiffusionTerm {
 public:
  MagneticDiffusion(Conditions& conditions, const FieldTerms& terms);

  double restart(double time) override;
  void stage(const StageWeights& weights, double time, double next_time) override;
  double largest_bound() override;
  State finish() override;
  State rates(double dt) override;
  void release() override;

 private:
  [[nodiscard]] FieldLevel level_of(const VectorField& native) const;
  [[nodiscard]] VectorField to_cells(const VectorField& faces, const VectorField& base) const;
  [[nodiscard]] State present_state();
  [[nodiscard]] bool is_planar() const;
  [[nodiscard]] VectorField new_edge_field() const;
  [[nodiscard]] VectorField new_face_field() const;
  [[nodiscard]] int depth() const { return mesh_.model.staggered ? 1 : 2; }

  Conditions& conditions_;
  const Mesh& mesh_;
  FieldCoefficients coefficients_;
  FieldSweep sweep_;
  std::optional<Heating> heating_;
  std::optional<double> constant_bound_;
  /// Has values if a field in the plane of the grid is sure to stay there. Most of the work on such
  /// a field would be on zeros.
  Field zeros_;
  bool planar_ = false;

  FieldLevel first_, latest_;
  /// G_{j-1}, G_{j-2} and E(Y_0).
  VectorField integral_, older_, first_emf_;
};

}  // namespace mhd
