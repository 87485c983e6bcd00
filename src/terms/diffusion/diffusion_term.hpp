// A term that is super-stepped, or joins the Runge-Kutta stages, as its method says.
//
// A forced super-step works on the state in the middle of the step, in which only the term's own
// variable changes. Each stage adds its share of the forcing, the `push`, to that variable.
#pragma once

#include "base/simd.hpp"
#include "mesh/redistribution.hpp"
#include "terms/diffusion/coefficients.hpp"
#include "terms/diffusion/error_control.hpp"
#include "terms/diffusion/spread.hpp"
#include "terms/diffusion/super_stepper.hpp"
#include "terms/term.hpp"

namespace mhd {

/// The working memory and the ghosts of such a term with this method.
Needs diffusion_needs(const Settings& settings, DiffusionMethod method);

/// A vector's error is judged along this direction, which no set-up singles out.
MHD_INLINE Lanes probe(const std::array<Lanes, 3>& vector) {
  return (0.47 * vector[0] + 0.58 * vector[1]) + 0.665 * vector[2];
}

class DiffusionTerm : public Term, public ParabolicOperator {
 public:
  /// `name` is for messages and checkpoints. A `dispersive` term is no diffusion, and its stages
  /// are not counted. With a `max_ratio`, it is split off and sub-cycled where it would set the
  /// step. The coefficients get `reach` layers of ghosts.
  DiffusionTerm(BoundaryConditions& conditions, const DiffusionSettings& settings, std::string name,
                bool dispersive = false, int reach = 1)
      : conditions_(conditions),
        domain_(conditions.domain()),
        coefficients_(conditions, reach),
        stepper_(settings),
        redistribution_(conditions.ghosts()),
        control_(settings, !domain_.settings().physics.frozen_fluid),
        name_(std::move(name)),
        dispersive_(dispersive),
        explicit_(settings.method == DiffusionMethod::expl) {}

  [[nodiscard]] Phase phase() const final { return explicit_ ? Phase::rates : Phase::split; }
  [[nodiscard]] bool dispersive() const final { return dispersive_; }
  [[nodiscard]] bool joins() const final {
    return stepper_.settings().method != DiffusionMethod::expl;
  }
  [[nodiscard]] std::string controller() const final { return name_; }
  void recall(const TermMemory& memory, double time) final;
  void remember(TermMemory& memory) const final;
  Limit limit(const States& states, double time, const LimitRequest& request) final;
  int parts(double dt) final;
  States advance(const States& states, double time, double dt, Forcing& forcing) override;
  Outcome outcome(bool physical) final;
  void add_to_error(double weight, bool first) final;
  void add_rates(const Stage& stage, Rates& rates) final;

  /// Takes states with their ghosts as Y_0, to go on from them.
  virtual void take(const States& states) { start_ = states; }
  /// After a restart: the rates of what the term changes, for an Euler stage of length dt.
  virtual States rates(double dt) = 0;

 protected:
  [[nodiscard]] bool forced() const { return forcing_ != nullptr && forcing_->forced(); }
  /// The Y_0 of the first super-step, with a layer of ghosts. They take `dt` in so many `parts`.
  virtual States first_states(double time, double dt, int parts) = 0;
  /// The Y_0 of the next one, from the last stage of this one.
  virtual States next_states() = 0;
  /// Whether an unstable attempt may go as far as the check of its result, and so share the
  /// reduction of that.
  [[nodiscard]] virtual bool judged_later() const { return false; }
  /// After that check: whether the heat has been settled in as many rounds as it needed.
  virtual bool settled() { return true; }
  /// Y_j on one block.
  [[nodiscard]] virtual State latest(const Block& block) const = 0;
  /// Adds `weight` times what diffuses, as one number for each cell, to `sum`.
  virtual void add_diffused(const Block& block, const State& state, double weight,
                            const Field& sum) const = 0;
  /// The size of the numbers that it comes from, which sets its round-off.
  [[nodiscard]] virtual double size_of_diffused(const Block& block, const State& state,
                                                const Field& sound_squared) const = 0;
  /// The given states with the term's change, without ghosts.
  virtual States finish() = 0;
  /// Lets go of all fields of a step.
  virtual void release() {
    start_ = given_ = {};
    forcing_ = nullptr;
  }

  /// For messages: adds a part of its diffusivity, under the key that gives it.
  void name_diffusivity(const std::string& key, const Formula& diffusivity) {
    diffusivities_.emplace_back(key, diffusivity);
  }
  /// For the method `auto`.
  void set_least_alpha(double alpha) { control_.set_least_alpha(alpha); }
  /// Whether any block may filter the short waves out of its rates.
  [[nodiscard]] bool filtered() const;
  /// Moves the boundaries of a shearing box to this time, if they slide meanwhile.
  void slide(double time);
  /// A copy of the state in the middle, whose ghosts the stages may change.
  [[nodiscard]] States own_middle() const;
  /// Gives a Y_0 that was made of that the ghosts of its own time, where they depend on it.
  void fill_first(const States& states, double time);
  /// The density over the `mobility`, if that has values: what a term's change is shared with.
  [[nodiscard]] Fields inertia_of(const States& states, const Fields& mobility) const;
  /// `states` have this heat in their energy, which is theirs alone. A cell whose heat is negative
  /// takes it from its neighbours, in as many rounds as were needed lately if they are to `guess`.
  void settle(States& states, const Fields& heat, bool guess);

  BoundaryConditions& conditions_;
  const Domain& domain_;
  Coefficients coefficients_;
  SuperStepper stepper_;
  Redistribution redistribution_;
  /// While it advances: what it was given, and the present Y_0.
  const Forcing* forcing_ = nullptr;
  States given_, start_;
  /// Those of the super-steps before the last, in this advance.
  int earlier_stages_ = 0;
  /// Of the last super-step, or the last rates.
  EnergyRepairs repairs_;

 private:
  /// The key and the cell with the largest diffusivity over the square of the width.
  [[nodiscard]] std::string stiffest(const States& states, double time) const;
  Limit automatic_limit(const LimitRequest& request);
  /// Into how many super-steps it cuts `dt`.
  [[nodiscard]] int parts_of(double dt, Solve solve, bool beside_whistlers) const;
  [[nodiscard]] double estimate_from(double dt) const;
  void measure_error(double time);
  Outcome verdict();

  ErrorControl control_;
  std::string name_;
  std::vector<std::pair<std::string, Formula>> diffusivities_;
  bool dispersive_, explicit_;
  /// Of the last part: whether it was split from the flow, and is to keep its first coefficients.
  bool split_ = false, holds_coefficients_ = false;
  /// Whether the last attempt is to be made again.
  bool again_ = false;
  /// The step of the run, and the super-steps that are left of this part of it, the last of which
  /// is under way.
  std::int64_t step_ = 0;
  int parts_left_ = 0;
  double dt_ = 0;
  Fields error_;
  std::optional<Spread> spread_;
};

}  // namespace mhd
