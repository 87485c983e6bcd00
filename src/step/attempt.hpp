// One try at a step: the phases of the terms in their order, and the repairs that keep the state
// physical.
#pragma once

#include "step/coupling.hpp"
#include "step/parts.hpp"
#include "terms/dual_energy/entropy.hpp"

namespace mhd {

/// Everything is collective.
class Attempt {
 public:
  struct Request {
    double time, dt, end;
    bool use_floors = false;
    /// Whether it reckons with cold gas even if there is none yet.
    bool cold = false;
    /// By how much the lagging term is behind, and whether it may be again after the step.
    double lag = 0;
    bool may_lag = false;
    /// Whether it starts from the initial state.
    bool first = false;
  };

  /// `outrun` is for signals that have grown too fast for the step, and `turned_cold` for gas
  /// that has turned cold within a stage. An `inaccurate` step is to be planned anew. One that is
  /// `unbalanced` is to be taken with the stiff terms split off.
  enum class Result { done, failed, outrun, turned_cold, inaccurate, unbalanced };

  struct Tally {
    std::int64_t stages = 0, fallback_cells = 0, floored_cells = 0;
    double floored_mass = 0;
    /// Whether a floor had to mend a state that was not physical.
    bool rescued = false;
    EnergyRepairs energy_repairs{};
    double lag = 0;
    std::vector<std::string> warnings{};
  };

  /// From states with their ghosts, whose interior it leaves alone, and what was `found` in them.
  Attempt(StepParts& parts, States states, const Inspection& found, const Request& request);

  Result run();
  /// Or this: only makes up for the lag.
  Result catch_up();

  [[nodiscard]] const States& states() const { return states_; }
  [[nodiscard]] const Inspection& found() const { return found_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }

 private:
  /// A part of a step. The fluid, and with it the boundaries, stand for `fluid_time` after it.
  struct Span {
    double time, dt, fluid_time;
  };

  /// These say whether the attempt can go on.
  bool probe();
  bool phases();
  bool split(Term& term, const Span& span, bool with_rate);
  bool advance(Term& term, const Span& span, Forcing& forcing, bool with_rate);
  bool flow(bool with_rate);
  bool shift(bool first, double end, bool with_rate);
  bool runge_kutta(const Span& span, bool with_rate);
  bool run_stage(Stage& stage, double end, bool with_rate);
  bool begin_coupling(bool slides);
  /// `from` and `reached` are the shares of the step that the stage's `from` and its result stand
  /// for.
  bool couple(const Stage& stage, double from, double reached, bool with_rate);
  bool finish_whistlers(const Stage& stage, double from);
  bool keeps_up(const Inspection& found, double allowance);
  bool apply_floors(const States& before, double time, bool with_rate);

  void begin_move();
  [[nodiscard]] Stage trial_stage(double time) const;
  [[nodiscard]] Rates rates_of(const Stage& stage, std::initializer_list<Phase> phases) const;
  void compute(const Stage& stage, const Rates& rates);
  void complete(const States& states, double time, bool with_rate);

  StepParts& parts_;
  const Phases& terms_;
  const Domain& domain_;
  const Settings& settings_;
  Request request_;
  /// Of the state from which the step starts.
  double first_rate_;
  States states_;
  /// The times for which the boundaries of a shearing box stand, and the other ghosts.
  double fluid_time_, ghost_time_;
  /// Of the states. The flags are the last that were sought.
  Inspection found_;
  std::optional<Entropy> entropy_;
  std::optional<StiffCoupling> coupling_;
  /// The part of the rates' repairs that the last stage has kept.
  double added_in_stages_ = 0;
  Result failure_ = Result::failed;
  Tally tally_;
};

}  // namespace mhd
