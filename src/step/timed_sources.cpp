#include "step/timed_sources.hpp"

#include "checks/state_check.hpp"
#include "domain/evaluated.hpp"
#include "domain/order_free_sums.hpp"
#include "mesh/diagnostics.hpp"

namespace mhd {
namespace {

/// How far a source may stray from the line, as shares of its integral. The first is for that
/// integral, which a step then gets right to a third of it. The second is for the mean cell, and
/// leaves room for a sharp edge that moves.
constexpr double kAmountTolerance = 0.01;
constexpr double kShapeTolerance = 0.1;
/// A source is not judged by less than this share of its greatest integral within the flow's step.
constexpr double kFlank = 0.03;
/// A source that adds less than this share of what any cell has is lost in the round-off.
constexpr double kNegligible = 1e-13;
/// A jump is crossed in this share of the flow's step, or of the time if that is more.
constexpr double kShortestStep = 1e-9;
constexpr double kShortestShareOfTime = 1e-13;

MHD_INLINE Lanes off_the_line(double share, const Lanes& first, const Lanes& now,
                              const Lanes& last) {
  const Lanes off = now - (first + share * (last - first));
  return choose(first + now + last < Lanes(0.0), -off, off);
}

MHD_INLINE Lanes share_of(const Lanes& off, const Lanes& content) { return abs(off) / content; }

std::vector<Formula> imposed_formulas(const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  std::vector<Formula> all{physics.sound_speed, physics.potential.value_or(0)};
  if (physics.relaxation) all.push_back(physics.relaxation->temperature);
  const auto add = [&](const VectorFormula& vector) {
    all.insert(all.end(), vector.begin(), vector.end());
  };
  const auto add_solution = [&](const Solution& values) {
    if (values.frozen_time) return;
    all.insert(all.end(), {values.rho.value_or(0), values.p.value_or(0)});
    add(values.v.value_or(VectorFormula{}));
    if (values.field) std::ranges::for_each(std::array{values.field->A, values.field->B}, add);
    for (const auto& [number, formula] : values.added) all.push_back(formula);
  };
  if (const auto& held = settings.internal_boundary) {
    all.push_back(held->where);
    add_solution(held->values);
  }
  for (const AxisSettings& axis : settings.grid.axes) {
    for (const SideSettings& side : axis.sides) {
      std::ranges::for_each(side.layers, add_solution);
      add(side.electric.value_or(VectorFormula{}));
    }
  }
  return all;
}

}  // namespace

/// Looks at one source in one state.
class TimedSources::Watch {
 public:
  Watch(BoundaryConditions& conditions, const Source& source, const States& states, double time,
        double speed)
      : domain_(conditions.domain()),
        formula_(source.formula),
        readers_(conditions.readers(states, time, formula_.symbols())),
        time_(time) {
    const Quantity quantity = source.quantity;
    if (quantity == Quantity::energy) content_ = states.pick(&State::energy);
    if (quantity == Quantity::mass || quantity == Quantity::momentum)
      content_ = states.pick(&State::rho);
    if (quantity == Quantity::momentum || quantity == Quantity::velocity) unit_ = speed;
    first_ = at(time);
  }

  void end_after(double dt) {
    dt_ = dt;
    last_ = at(time_ + dt);
    if (steady_ < 0) steady_ = std::min(size_of(first_), size_of(last_)) * dt;
  }

  /// Whether the source keeps to the line at this time.
  bool is_straight(double time) {
    const Fields middle = at(time);
    const Fields stray =
        evaluated<off_the_line>(domain_, (time - time_) / dt_, first_, middle, last_);
    const Maxima::Later most = domain_.largest([&](const Block& block) {
      return largest_of<share_of>(block.grid.interior(), stray[block],
                                  OrElse{content_.or_none(block), 1});
    });
    if (most[0] * dt_ <= kNegligible * unit_) return true;
    const double size = std::max({size_of(first_), size_of(middle), size_of(last_)});
    peak_ = std::max(peak_, size);
    // Beside a source that goes on, a ripple counts only for its short time.
    return size_of(stray) <= kShapeTolerance * peak_ &&
           std::abs(order_free_integral(domain_, stray)) <=
               kAmountTolerance * std::max({size, kFlank * peak_, steady_ / dt_});
  }

 private:
  /// A bad value is for the stage that meets it to report.
  [[nodiscard]] Fields at(double time) const {
    return finite_values(domain_, formula_, readers_, time);
  }

  [[nodiscard]] double size_of(const Fields& values) const {
    return order_free_integral(domain_, evaluated<op::size>(domain_, values));
  }

  const Domain& domain_;
  const Formula& formula_;
  StateReaders readers_;
  double time_, dt_ = 0;
  /// What the source adds to is of the size of their product.
  Fields content_;
  double unit_ = 1;
  Fields first_, last_;
  /// The greatest integral so far, and the least amount that the flow's whole step would get.
  double peak_ = 0, steady_ = -1;
};

TimedSources::TimedSources(BoundaryConditions& conditions)
    : conditions_(conditions), domain_(conditions.domain()) {
  const PhysicsSettings& physics = domain_.settings().physics;
  const auto add = [&](const Formula& formula, Quantity quantity) {
    if (formula.uses(kTime)) sources_.push_back({formula, quantity, SuddenTimes(formula)});
  };
  if (physics.sources) {
    add(physics.sources->mass, Quantity::mass);
    for (const Formula& force : physics.sources->momentum) add(force, Quantity::momentum);
    if (physics.ideal()) add(physics.sources->energy, Quantity::energy);
  }
  if (physics.cooling) add(*physics.cooling, Quantity::energy);
  for (const Formula& pull : physics.acceleration.value_or(VectorFormula{}))
    add(pull, Quantity::velocity);
  if (physics.damping) add(physics.damping->rate, Quantity::lifetimes);
  if (!sources_.empty()) least_width_ = 1 / domain_.largest(largest_inverse_width)[0];
  for (const Formula& formula : imposed_formulas(domain_.settings())) add_imposed(formula);
}

void TimedSources::add_imposed(const Formula& formula) {
  if (formula.parts_that_use(kTime).empty()) return;
  Imposed& own = imposed_.emplace_back(Imposed{SuddenTimes(formula)});
  const TimeSettings& run = domain_.settings().time;
  std::vector<double> times = own.sudden.between(run.start, run.end);
  times.push_back(run.end);
  const std::vector<double> first = own.sudden.parts_at(run.start);
  own.ranges.resize(first.size());
  for (const double time : times) {
    const std::vector<double> values = own.sudden.parts_at(time);
    for (size_t n = 0; n < first.size(); ++n)
      own.ranges[n] = std::max(own.ranges[n], std::abs(values[n] - first[n]));
  }
}

double TimedSources::longest(const States& states, double time, double dt, double signal_rate) {
  for (Imposed& own : imposed_) {
    const std::vector<double> first = own.sudden.parts_at(time);
    const auto test = [&](double span, const std::vector<double>& probes) {
      const std::vector<double> last = own.sudden.parts_at(time + span);
      return std::ranges::all_of(probes, [&](double at) {
        const std::vector<double> now = own.sudden.parts_at(at);
        for (size_t n = 0; n < now.size(); ++n) {
          const double off = now[n] - std::lerp(first[n], last[n], (at - time) / span);
          const double size = std::max({own.ranges[n], std::abs(first[n]), std::abs(last[n])});
          if (std::abs(off) > kAmountTolerance * size) return false;
        }
        return true;
      });
    };
    dt = longest_that_passes(test, own.sudden, time, dt);
  }
  for (Source& source : sources_) {
    Watch watch(conditions_, source, states, time, signal_rate * least_width_);
    const auto test = [&](double span, const std::vector<double>& probes) {
      watch.end_after(span);
      return std::ranges::all_of(probes, [&](double at) { return watch.is_straight(at); });
    };
    dt = longest_that_passes(test, source.sudden, time, dt);
  }
  return dt;
}

/// A step that is too long ends just before the first sudden time, or else is halved.
double TimedSources::longest_that_passes(const Test& test, SuddenTimes& sudden, double time,
                                         double dt) const {
  const TimeSettings& run = domain_.settings().time;
  const double shortest = std::max(kShortestStep * dt, kShortestShareOfTime * std::abs(time));
  while (dt > shortest) {
    std::vector<double> probes = sudden.between(time, time + dt);
    std::erase_if(probes, [&](double at) { return at <= time || at >= time + dt; });
    const auto next = std::ranges::find_if(probes, [&](double at) { return at - time > shortest; });
    const double shorter =
        next != probes.end() && *next - time < dt - shortest ? *next - time : dt / 2;
    const int parts =
        std::max(static_cast<int>(std::ceil(kProbesPerRun * dt / (run.end - run.start))), 3);
    for (int n = 1; n < parts; ++n) probes.push_back(time + dt * n / parts);
    if (test(dt, probes)) break;
    dt = std::max(shorter, shortest);
  }
  return dt;
}

}  // namespace mhd
