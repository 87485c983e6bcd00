// A step kicks the bodies with half of what they gain from the gas at its start, lets them drift,
// and gives them the rest of what the gas has lost in its stages. That is Verlet's method for RK2,
// and conserves mass and momentum for any integrator. With orbital advection, the stages stand
// still at the middle of the step, and the bodies drift before and after them.
#include "terms/bodies/bodies_term.hpp"

#include <set>

#include "base/error.hpp"
#include "terms/bodies/ephemeris.hpp"
#include "terms/bodies/mergers.hpp"
#include "terms/bodies/motion.hpp"
#include "terms/bodies/queries.hpp"
#include "terms/bodies/sinks.hpp"
#include "terms/bodies/step_limit.hpp"

namespace mhd {
namespace {

/// `first` + `factor` * `second`.
Gains sum_of(Gains first, double factor, const Gains& second) {
  first.resize(second.size());
  for (size_t n = 0; n < second.size(); ++n) first[n] = first[n] + factor * second[n];
  return first;
}

/// A body that does not migrate gains the velocity that its primary does. What the body that
/// carries the grid gains, all others lose.
std::vector<Body> with_gains(const std::vector<Body>& before, const Gains& gains) {
  std::vector<Body> bodies = before;
  for (size_t n = 0; n < gains.size(); ++n) absorb(bodies[n], gains[n]);
  const std::vector<size_t> primaries = primaries_of(before);
  for (size_t n = 0; n < bodies.size(); ++n) {
    // Its primary may follow another in turn.
    size_t lead = n;
    for (size_t round = 0; !bodies[lead].migrates && round < bodies.size(); ++round)
      lead = primaries[lead];
    if (lead != n && bodies[lead].migrates && bodies[lead].mass >= bodies[n].mass)
      bodies[n].velocity = bodies[n].velocity + (bodies[lead].velocity - before[lead].velocity);
  }
  const auto centre = std::ranges::find_if(bodies, &Body::carries_grid);
  if (centre == bodies.end()) return bodies;
  const Triple boost = centre->velocity;
  for (Body& body : bodies) {
    if (body.moves) body.velocity = body.velocity - boost;
  }
  return bodies;
}

void name_new_sinks(Bodies& bodies) {
  std::set<std::string> taken(bodies.gone.begin(), bodies.gone.end());
  for (const Body& body : bodies.all) taken.insert(body.name);
  int number = 0;
  for (Body& body : bodies.all) {
    if (!body.name.empty()) continue;
    while (taken.contains(body.name)) body.name = std::string(kSinkName) + std::to_string(++number);
    bodies.refusal = {};
  }
}

class PointMasses final : public Term {
 public:
  explicit PointMasses(BoundaryConditions& conditions)
      : domain_(conditions.domain()),
        settings_(*domain_.settings().physics.bodies),
        shifted_(domain_.settings().scheme.orbital_advection),
        space_(space_of(domain_)),
        motion_(domain_.settings(), space_),
        coupling_(conditions, space_) {}
  PointMasses(const PointMasses&) = delete;
  PointMasses& operator=(const PointMasses&) = delete;
  ~PointMasses() override { settings_.ephemeris->set({}); }

  [[nodiscard]] Phase phase() const override { return Phase::sources; }
  [[nodiscard]] Influence influence() const override { return {.any = true}; }

  void recall(const TermMemory& memory, double time) override {
    start_ = bodies_in(memory);
    time_ = time;
    recoil_ = {};
    space_.set_time(time);
    for (Body& body : start_.all) {
      if (body.carries_grid) recoil_ = std::exchange(body.velocity, {});
      if (body.formed)
        body.accretion_radius =
            sink_radius(*settings_.sinks, coupling_.home_of(body.position).cell.width);
    }
    settings_.ephemeris->set(std::bind_front(&PointMasses::forecast, this));
  }
  void remember(TermMemory& memory) const override {
    for (const Body& body : end_.all) {
      if (body.mass < 0 && !body.swallowed)
        throw RunError("bodies." + body.name +
                       ": more gas has entered through the inner radius than it had mass; let "
                       "none enter there");
    }
    memory.of_terms.set(kBodiesName, end_);
  }

  Limit limit(const States& states, double /*time*/, const LimitRequest& /*request*/) override {
    space_.set_time(time_);
    return start_.all.empty() ? Limit{}
                              : limit_of_bodies(coupling_, space_, motion_, states, start_.all);
  }

  void prepare(Stage& stage) override {
    // For the work on the gas, and for what leaves through an inner radius.
    const Block& any = domain_.any();
    if (!stage.mass_flux && (any.model.ideal || any.grid.geometry() != Geometry::cartesian))
      stage.mass_flux = domain_.map([](const Block& block) { return block.grid.vector_field(); });
    space_.set_time(stage.time);
    gas_potential_ = {};
    if (stage.number <= 0) {
      before_ = {};
      motion_.group(start_.all, stage.dt);
      now_ = motion_.drifted(start_.all, time_, stage.number == 0 && shifted_ ? stage.dt / 2 : 0);
      first_time_ = stage.time;
      looked_afar_ = false;
      if (stage.number < 0 || !settings_.sinks) return;
      new_ = find_new_sinks(coupling_, space_, stage, now_);
      if (any.model.ideal) potential_ = potential_of(stage);
      return;
    }
    if (stage.number == 1) {
      kick_ = sum_of({}, stage.dt / 2, rates_);
      kicked_ = with_gains(now_, kick_);
    }
    before_ = after_;
    now_ = bodies_after(stage.time - first_time_, before_);
  }

  void amend(const Stage& stage) override {
    if (!now_.empty()) act_on_gas(stage);
    if (stage.last) finish(stage);
  }

  void add_steady_forces(const Stage& stage) override {
    std::vector<Body> steady = settings_.first;
    std::erase_if(steady, [](const Body& body) { return !body.in_equilibrium; });
    if (!steady.empty())
      coupling_.push(stage, coupling_.pulls(stage.from.pick(&State::rho), {}, steady, false).on_gas,
                     {});
  }

 private:
  /// For formulas. The gas's pull within a step moves a body only at second order. A collision is
  /// left to the step, in which all ranks meet it.
  std::vector<Body> forecast(double time) const {
    Space space = space_;
    space.set_time(time_);
    Motion motion(domain_.settings(), space);
    motion.group(start_.all, time - time_);
    try {
      return motion.drifted(start_.all, time_, time - time_);
    } catch (const RunError&) {
      return start_.all;
    }
  }

  [[nodiscard]] Fields potential_of(const Stage& stage) const {
    return coupling_.conditions().potential().of(stage.from.pick(&State::rho), stage.time);
  }

  /// That long after the first stage, in which time they have had these gains.
  std::vector<Body> bodies_after(double time, const Gains& gains) {
    const std::vector<Body> drifted = motion_.drifted(kicked_, first_time_, time);
    Gains rest = sum_of(gains, -1, kick_);
    // The later stages have taken their moments about the place to which those move the body.
    for (size_t n = 0; n < rest.size(); ++n) {
      if (!drifted[n].moves || drifted[n].carries_grid) continue;
      const Triple shift = (1 / drifted[n].mass) * rest[n].moment;
      rest[n].moment = rest[n].moment + rest[n].mass * shift;
      rest[n].angular_momentum = rest[n].angular_momentum + cross(shift, rest[n].momentum);
    }
    return with_gains(drifted, rest);
  }

  /// What many bodies do from afar is found once, for the middle of the step. That is done after
  /// the other terms have taken the potential of its start. Each rank takes its share of the
  /// bodies.
  void look_afar(const Stage& stage) {
    if (std::exchange(looked_afar_, true)) return;
    const double ahead = shifted_ ? 0 : stage.dt / 2;
    std::vector<Body> middle = now_;
    for (Body& body : middle) body.position = body.position + ahead * body.velocity;
    space_.set_time(stage.time + ahead);
    const std::vector<Source> clouds = coupling_.clouds_among(middle);
    if (!clouds.empty()) gas_potential_ = potential_of(stage);
    coupling_.spread(clouds, middle.size());
    const Communicator& ranks = domain_.communicator();
    distant_pulls_ = motion_.distant_pulls(middle, ranks.rank(), ranks.size());
    if (!distant_pulls_.empty()) ranks.sum(distant_pulls_);
    space_.set_time(stage.time);
  }

  /// Returns the gas's acceleration. The pull that a body does not feel goes to its primary, so
  /// that momentum is conserved.
  VectorFields add_gravity(const Stage& stage) {
    if (coupling_.has_clouds() && !gas_potential_) gas_potential_ = potential_of(stage);
    const bool felt = std::ranges::any_of(now_, [&](const Body& body) {
      return body.moves && body.migrates && space_.allowed({1, 1, 1}, body.position) != Triple{};
    });
    const auto [on_gas, forces, unfelt] =
        coupling_.pulls(stage.from.pick(&State::rho), gas_potential_, now_, felt);
    const std::vector<size_t> primaries = primaries_of(now_);
    for (size_t n = 0; n < now_.size(); ++n) {
      rates_[n].momentum = rates_[n].momentum + forces[n] - unfelt[n];
      const size_t primary = primaries[n];
      if (primary == n || now_[n].feels_mean || !now_[n].migrates) continue;
      const Triple reaction = (now_[n].mass_at(stage.time) / now_[n].mass) * unfelt[n];
      const Body& lead = now_[primary];
      const double parts = settings_.parts_at(lead.position) / settings_.parts_at(now_[n].position);
      rates_[primary].momentum =
          rates_[primary].momentum + space_.allowed(parts * reaction, lead.position);
    }
    return on_gas;
  }

  void add_distant_pulls() {
    for (size_t n = 0; 3 * n < distant_pulls_.size(); ++n) {
      const Triple pull{distant_pulls_[3 * n], distant_pulls_[3 * n + 1],
                        distant_pulls_[3 * n + 2]};
      rates_[n].momentum = rates_[n].momentum + space_.allowed(pull, now_[n].position);
    }
  }

  void act_on_gas(const Stage& stage) {
    look_afar(stage);
    rates_ = coupling_.accrete(stage, now_);
    const VectorFields acceleration = add_gravity(stage);
    add_distant_pulls();
    Triple of_grid = motion_.grid_acceleration(now_, stage.time);
    for (size_t n = 0; n < now_.size(); ++n) {
      if (!now_[n].carries_grid) continue;
      rates_[n].momentum = rates_[n].momentum + (now_[n].mass / stage.dt) * recoil_;
      of_grid = of_grid + (1 / now_[n].mass) * rates_[n].momentum;
    }
    coupling_.push(stage, acceleration, -1.0 * of_grid);
    const Gains& origin = stage.kind == StageKind::corrector ? Gains() : before_;
    after_ = sum_of({}, stage.weight, sum_of(origin, stage.dt, rates_));
  }

  void finish(const Stage& stage) {
    const double span = shifted_ ? 0 : stage.dt;
    end_ = {now_.empty() ? now_ : bodies_after(span, after_), start_.gone,
            std::ranges::max(start_.refusal, new_.refusal, {}, &Bodies::Refusal::density)};
    space_.set_time(first_time_ + span);
    if (settings_.sinks) feed_sinks(stage, span);
    for (size_t n = 0; n < end_.all.size(); ++n) {
      const double before = n < start_.all.size() ? start_.all[n].mass : 0;
      end_.all[n].accretion_rate = (end_.all[n].mass - before) / stage.dt;
    }
    if (shifted_) end_.all = motion_.drifted(end_.all, stage.time, stage.dt / 2);
    space_.set_time(time_ + stage.dt);
    for (Body& body : end_.all) space_.fold(body);
    if (settings_.sinks) merge_bodies(space_, end_);
    // The stage may be computed again.
    space_.set_time(stage.time);
  }

  /// A new sink that finds no gas above the density does not come to be.
  void feed_sinks(const Stage& stage, double span) {
    std::vector<Body>& all = end_.all;
    for (Body sink : new_.sinks) {
      sink.position = sink.position + span * sink.velocity;
      all.push_back(sink);
    }
    if (all.empty()) return;
    const Gains gains = coupling_.skim(stage, all, settings_.sinks->density, potential_);
    for (size_t n = 0; n < all.size(); ++n) absorb(all[n], gains[n]);
    std::erase_if(all, [](const Body& body) { return body.name.empty() && body.mass == 0; });
    name_new_sinks(end_);
  }

  const Domain& domain_;
  const BodySettings& settings_;
  bool shifted_;
  Space space_;
  Motion motion_;
  Coupling coupling_;

  /// Of the step.
  Bodies start_, end_;
  double time_ = 0, first_time_ = 0;
  /// The velocity that the body which carries the grid got at the end of the step before.
  Triple recoil_{};
  /// After the first kick, and at the time of the present stage.
  std::vector<Body> kicked_, now_;
  NewSinks new_;
  /// The gas's own: at the step's start for an ideal gas, and in the present stage for clouds.
  Fields potential_, gas_potential_;
  bool looked_afar_ = false;
  std::vector<double> distant_pulls_;
  /// That kick; the rates of the present stage; and all gains before and after that stage.
  Gains kick_, rates_, before_, after_;
};

Needs needs(const Settings& settings) {
  if (!settings.physics.bodies) return {};
  return {.ghosts = 1, .fields = settings.physics.self_gravity ? 9 : 6};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (conditions.domain().settings().physics.bodies)
    terms.push_back(std::make_unique<PointMasses>(conditions));
}

}  // namespace

const TermKind kBodies{.needs = needs,
                       .add = add,
                       .watches = {watch_sinks},
                       .declare = declare_bodies,
                       .name = name_bodies,
                       .complete = read_bodies,
                       .keeper = &kBodyKeeper};

}  // namespace mhd
