// Ohmic and ambipolar diffusion with their heating: the one operator behind all four methods. As an
// explicit or a sub-cycled term, it also serves the Hall effect.
//
// With GLM the cell-centred field is averaged to faces, and its change back to cells. The two
// averages are each other's transpose, so the operator stays symmetric and keeps its bound.
#pragma once

#include "terms/diffusion/diffusion_term.hpp"
#include "terms/kind.hpp"
#include "terms/magnetic/field_sweep.hpp"
#include "terms/magnetic/heating_sweep.hpp"

namespace mhd {

extern const TermKind kMagneticDiffusion, kHall;

/// What one operator applies: either or both of the diffusion terms, or the Hall term alone.
struct FieldTerms {
  std::optional<VectorFormula> ohmic{};
  std::optional<FieldCoefficient> ambipolar{}, hall{};
  /// Whether it is the first of the problem's operators on the field.
  bool first = true;
};

class MagneticDiffusion final : public DiffusionTerm {
 public:
  MagneticDiffusion(BoundaryConditions& conditions, const DiffusionSettings& settings,
                    const FieldTerms& terms);

  [[nodiscard]] StiffOrder stiff_order() const override {
    return hall_ ? StiffOrder::none : StiffOrder::field;
  }
  void take(const States& states) override;
  double restart(double time) override;
  void stage(const StageWeights& weights, double time, double next_time) override;
  void end_attempt() override { note_bound(); }
  double largest_bound() override;
  States rates(double dt) override;

 private:
  /// What a super-step keeps of one block.
  struct Recursion {
    FieldLevel first, latest;
    /// G_{j-1}, G_{j-2} and E(Y_0).
    VectorField integral{}, older{}, first_emf{};
  };

  States first_states(double time, double dt, int parts) override;
  States next_states() override;
  [[nodiscard]] bool judged_later() const override { return true; }
  bool settled() override { return !std::exchange(guessed_, false) || redistribution_.sufficed(); }
  [[nodiscard]] State latest(const Block& block) const override;
  void add_diffused(const Block& block, const State& state, double weight,
                    const Field& sum) const override;
  [[nodiscard]] double size_of_diffused(const Block& block, const State& state,
                                        const Field& sound_squared) const override;
  States finish() override;
  void release() override;
  void note_bound();
  /// What the coefficients see in a forced super-step.
  [[nodiscard]] States middle_with(const VectorFields& field) const;
  [[nodiscard]] VectorFields latest_field() const;
  /// G of all the super-steps so far.
  [[nodiscard]] VectorFields whole_integral() const;
  /// Returns the field of the stages' results where the model keeps it. It is added to the `base`,
  /// if that has values.
  VectorFields sweep_blocks(PerBlock<FieldStage>& stages, const VectorFields& base);
  void take_finer_fluxes(const PerBlock<Heated>& heated, const States& states);
  /// The given states with the change so far.
  States present_state(bool guess);
  /// Gives them the heat of an inner stage, in which the energy need not be conserved.
  void take_true_heat(States& states, const PerBlock<Heated>& heated) const;
  [[nodiscard]] bool planar() const { return zeros_ && out_of_plane_[0] == 0; }
  [[nodiscard]] VectorField new_edge_field(const Block& block) const;
  [[nodiscard]] VectorField new_face_field(const Block& block) const;
  [[nodiscard]] int depth() const {
    return domain_.any().model.staggered ? reach_ + (hall_ ? 1 : 0) : 2;
  }

  PerBlock<std::unique_ptr<FieldSweep>> sweeps_;
  PerBlock<std::unique_ptr<HeatingSweep>> heating_;
  bool linear_, hall_;
  int reach_;
  /// Whether a boundary prescribes the electric field.
  bool electric_;
  /// That of Y_0.
  double time_ = 0;
  std::optional<double> constant_bound_;
  Maxima::Later largest_;
  /// Has values if a field in the plane of the grid is sure to stay there. Most of the work on such
  /// a field would be on zeros.
  Fields zeros_;
  Maxima::Later out_of_plane_;
  PerBlock<Recursion> now_;
  /// Of all the super-steps in one advance: the field that they start from, the sum of the G that
  /// are complete, the forcing, and the share of it that each takes.
  PerBlock<FieldLevel> first_;
  VectorFields earlier_, push_;
  double share_ = 1;
  /// Whether the heat was settled without asking how many rounds that needs.
  bool guessed_ = false;
  /// Set for the blocks that a super-step leaves as they are.
  PerBlock<int> idle_;
};

}  // namespace mhd
