// What the stepper knows of a term of the equations.
//
// A step has this shape, and a term says in which of its phases it acts:
//
//     split      half a step of each such term
//       shift    half a step
//         Runge-Kutta stages: rates, sources, sweep; then stiff, as terms/forcing.hpp describes
//       shift    half a step
//     split      half a step of each, in reverse
//
// A stiff term gives its phase as `split`. The step moves it into the stages, unless the user has
// asked for Strang's splitting.
//
// A term does its work block by block, in kernels that do not communicate, and asks the domain for
// ghosts and agreements between them. So every function here is collective. A state that it is
// given has its ghosts; one that it returns needs none.
#pragma once

#include <limits>

#include "checks/state_check.hpp"
#include "mesh/boundary_conditions.hpp"
#include "physics/runge_kutta.hpp"
#include "terms/forcing.hpp"

namespace mhd {

struct TermMemory;

enum class Phase { split, shift, rates, sources, sweep, stiff };

/// What a term needs of each block. Memory is counted in fields of the block's size.
struct Needs {
  int ghosts = 0;
  /// Those that it has to itself.
  int fields = 0;
  /// Those that it takes only while it acts, and so shares with the other terms of that phase.
  int while_split = 0, while_in_stage = 0;
  /// Those that it takes besides where blocks cut the azimuth, and while the gas has shocks.
  int for_cut_rings = 0, for_shocks = 0;
  /// Those that it takes besides while there is cold gas.
  int for_cold_gas = 0;
  /// Whether no block may cut the azimuth.
  bool whole_rings = false;
};

inline constexpr double kNoLimit = std::numeric_limits<double>::infinity();

struct LimitRequest {
  /// Whether all limits are wanted, also those that cannot shorten the step.
  bool in_full = false;
  /// How many of its explicit steps a term may take at once, unless the user has said.
  std::optional<double> ratio{};
  /// The steps that the run has taken.
  std::int64_t step = 0;
  /// If the gas moves: the step that it asks for, and its stages in one.
  std::optional<double> flow_dt{};
  int flow_stages = 0;
};

/// How a term limits the step, beside the speeds of signals.
struct Limit {
  double longest = kNoLimit;
  /// One over the longest Euler stage that is stable. These add up, and to the signals' rate.
  double explicit_rate = 0;
  /// Whether `longest` follows the term's error, and nothing could pass unseen within a step.
  bool follows_error = false;
  /// For the user to see.
  double diffusion_dt = kNoLimit, whistler_dt = kNoLimit;
  /// If set: the diffusion stages that it takes each time that it acts, for that long.
  std::function<int(double dt, Solve solve)> stages{};
  /// Collective, for messages: the term, and where it is fastest.
  std::function<std::string()> cause{};
};

/// What was added to the total energy, so that cold gas keeps its pressure.
struct EnergyRepairs {
  std::int64_t cells = 0;
  double energy = 0;

  void operator+=(const EnergyRepairs& more) {
    cells += more.cells;
    energy += more.energy;
  }
};

/// What has come of a term's part of a step.
struct Outcome {
  /// After `inaccurate`, the step is planned anew.
  enum Verdict { stands, again, too_long, inaccurate } verdict = stands;
  int stages = 0;
  /// For the user.
  std::string warning{};
  EnergyRepairs repairs{};
};

/// Where fluxes need more care, or less. They have ghosts.
struct FluxFlags {
  /// The share of HLL in the fluxes of each cell.
  VectorFields shocks{};
  /// The cells whose faces are computed at first order, and those whose velocity and field need no
  /// limiter.
  Fields first_order{}, smooth{};
};

/// One Runge-Kutta stage: out = base + weight ((origin - base) + dt L(from)).
struct Stage {
  [[nodiscard]] const States& previous() const { return unforced ? unforced : from; }
  [[nodiscard]] const States& origin() const {
    return kind == StageKind::corrector ? base : previous();
  }

  States base, from, out{};
  /// If it has values: `from` without what the stiff terms have done to it, with its ghosts. Each
  /// stage goes on from that, since they start anew in each.
  States unforced{};
  StageKind kind = StageKind::euler;
  double weight = 1, dt = 0, time = 0;
  /// Its place in the step, from 0. A trial, whose result is not kept, has -1.
  int number = -1;
  bool last = false;
  /// That of the state from which the step started.
  double signal_rate = 0;
  /// Each of the rest may be without values. With ghosts: the velocity along the azimuth that a
  /// shift takes care of, what adds to the density where a force acts, and a steady state from
  /// which the gas's deviation is taken.
  Fields orbit{}, inertia{};
  States steady{};
  FluxFlags flags{};
  /// Where the sweep leaves the mass fluxes through the faces.
  VectorFields mass_flux{};
};

/// The sum of what terms add to a stage's L.
struct Rates {
  States sum;
  /// The share of an Euler stage's stable range that they could take up.
  double share = 0;
  int diffusion_stages = 0;
  /// Those in the sum, with the energy as a rate.
  EnergyRepairs repairs{};
};

/// How something acts on the gas from outside. It can then raise the speeds of signals in the
/// middle of a step.
struct Influence {
  bool any = false;
  /// Whether it depends on the time, and whether it adds gas, which has no tracers.
  bool timed = false, feeds = false;

  /// For a formula that uses these symbols.
  void add(SymbolSet symbols) { add(Influence{true, (symbols & kTime) != 0}); }
  void add(const Influence& more) {
    *this = {any || more.any, timed || more.timed, feeds || more.feeds};
  }
};

class Term {
 public:
  virtual ~Term() = default;

  /// It may change with each `limit`.
  [[nodiscard]] virtual Phase phase() const = 0;
  [[nodiscard]] virtual StiffOrder stiff_order() const { return StiffOrder::none; }
  /// Whether it is the Hall term, which turns the field without diffusing it.
  [[nodiscard]] virtual bool dispersive() const { return false; }
  /// Whether it gains from taking its half at the end of a step together with the next one.
  [[nodiscard]] virtual bool joins() const { return false; }
  /// The name under which the term has an error controller, if it has one.
  [[nodiscard]] virtual std::string controller() const { return {}; }
  /// Gives the term its memory before each step, and takes what a step that stands has made of it.
  virtual void recall(const TermMemory& /*memory*/, double /*time*/) {}
  virtual void remember(TermMemory& /*memory*/) const {}
  [[nodiscard]] virtual Influence influence() const { return {}; }
  /// Evaluates its formulas, so that bad values are found before the run starts. A local term does
  /// that in a step of no length.
  virtual void check(const States& states, double time) {
    const StiffOrder order = stiff_order();
    Forcing none;
    if (order == StiffOrder::local_motion || order == StiffOrder::local_heat)
      advance(states, time, 0, none);
  }
  /// Says how the speeds of signals are to be found. Only a shift gets the states' ghosts.
  virtual void describe_signals(const States& /*states*/, double /*time*/,
                                PerBlock<RateRequest>& /*requests*/) {}
  virtual Limit limit(const States& /*states*/, double /*time*/, const LimitRequest& /*request*/) {
    return {};
  }

  /// Split: into how many equal parts it cuts `dt`, each of which it is then to advance.
  virtual int parts(double /*dt*/) { return 1; }
  /// Split and stiff: the states with the term's change over `dt`. They may share what it leaves
  /// alone. A local term lowers the forcing's yields.
  virtual States advance(const States& states, double /*time*/, double /*dt*/,
                         Forcing& /*forcing*/) {
    return states;
  }
  /// Asked only once the stepper has checked those, so that both share a reduction. After `again`,
  /// the term is given the same start once more.
  virtual Outcome outcome(bool /*physical*/) { return {}; }

  /// Any term: before each Runge-Kutta stage, and once its result has all rates. A stage that needs
  /// a repair is computed and amended again.
  virtual void prepare(Stage& /*stage*/) {}
  virtual void amend(const Stage& /*stage*/) {}
  /// Adds to the sweep's rates for an equilibrium the forces that `amend` would.
  virtual void add_steady_forces(const Stage& /*stage*/) {}

  /// Rates and sources: adds its part of L. A trial stage leaves out the rates.
  virtual void add_rates(const Stage& /*stage*/, Rates& /*rates*/) {}
};

/// A problem has at most one term of each of these three roles.
class SweepTerm : public Term {
 public:
  [[nodiscard]] Phase phase() const final { return Phase::sweep; }
  /// Sets the stage's result, for its own part of L.
  virtual void sweep(const Stage& stage) = 0;
};

class ShiftTerm : public Term {
 public:
  [[nodiscard]] Phase phase() const final { return Phase::shift; }
  /// Takes up the motion of the states from which the flow is about to start.
  virtual void follow(const States& states) = 0;
  /// The states after the first or the second half of `dt`. It may change the energy of those
  /// given.
  virtual States shift(const States& states, double dt, bool first) = 0;
  /// The same move for one more density.
  virtual Fields carry(const Fields& density, double dt) = 0;
  /// The rate at which the shear of that move winds up the field.
  virtual VectorFields winding(const States& states) = 0;
};

class InertiaTerm : public Term {
 public:
  [[nodiscard]] Phase phase() const final { return Phase::sources; }
  /// What it adds to the density of each cell where a force acts.
  virtual Fields inertia(const States& states, double time) = 0;
};

using Terms = std::vector<std::unique_ptr<Term>>;

/// A run between two steps.
struct RunSoFar {
  BoundaryConditions& conditions;
  const States& states;
  const TermMemory& memory;
  double time;
  bool ended;
};
/// Collective: a warning about such a run, if there is cause for one. It may throw RunError.
using Watch = std::optional<std::string> (*)(const RunSoFar& run);

/// Adds the fields that the rates have to the sum, which may take them over.
inline void add_rates(const Domain& domain, const States& rates, Rates& total) {
  for (const Block& block : domain)
    add_rates(block.grid, block.model, rates[block], total.sum[block]);
}

}  // namespace mhd
