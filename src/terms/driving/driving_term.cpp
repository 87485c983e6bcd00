#include "terms/driving/driving_term.hpp"

#include "base/triple.hpp"
#include "domain/order_free_sums.hpp"
#include "mesh/given_speed.hpp"
#include "terms/driving/kick.hpp"
#include "terms/driving/wave_sum.hpp"

namespace mhd {
namespace {

/// The fastest gas after a kick has about this many times the mean speed, and may use this share of
/// the Courant number.
constexpr double kPeak = 2;
constexpr double kShareOfStep = 0.25;

/// The part of each vector along its wave, or across it, scaled so that their sum is nowhere
/// larger than one.
Amplitudes part_of(Amplitudes amplitudes, const std::vector<DrivenWave>& waves, bool solenoidal) {
  double bound = 0;
  for (size_t n = 0; n < waves.size(); ++n) {
    const auto& k = waves[n].wave_vector;
    auto& vector = amplitudes[n];
    const Complex along = (k[0] * vector[0] + k[1] * vector[1] + k[2] * vector[2]) / dot(k, k);
    for (size_t a = 0; a < 3; ++a) vector[a] = solenoidal ? vector[a] - k[a] * along : k[a] * along;
    bound += std::sqrt(std::norm(vector[0]) + std::norm(vector[1]) + std::norm(vector[2]));
  }
  for (auto& vector : amplitudes) {
    for (Complex& component : vector) component /= bound;
  }
  return amplitudes;
}

/// It is split off from the flow, because only a whole change of the velocity can be given an exact
/// energy: from rest, a force of constant power starts out infinite.
class RandomForcing final : public Term {
 public:
  RandomForcing(Ghosts& ghosts, const DrivingSettings& settings)
      : domain_(ghosts.domain()),
        settings_(settings),
        process_(settings.seed, settings.correlation_time),
        sums_(domain_.make<WaveSum>(settings)),
        light_(ghosts, domain_.settings().physics.alfven_limit),
        inverse_width_(domain_.largest(largest_inverse_width)) {}

  [[nodiscard]] Phase phase() const override { return Phase::split; }
  [[nodiscard]] Influence influence() const override { return {.any = true}; }

  /// From rest, the gas reaches the speed sqrt(2 power dt / mass).
  Limit limit(const States& states, double /*time*/, const LimitRequest& /*request*/) override {
    const double mass = order_free_integral(domain_, states.pick(&State::rho));
    const double way = kShareOfStep * domain_.settings().scheme.cfl / inverse_width_[0];
    return {.longest = std::cbrt(square(way / kPeak)) * std::cbrt(mass / (2 * settings_.power)),
            .cause = [] { return "physics.driving, in the narrowest cells"; }};
  }

  States advance(const States& states, double time, double dt, Forcing& /*forcing*/) override {
    const double middle = time + dt / 2;
    const std::vector<DrivenWave> waves = settings_.waves(middle);
    const Amplitudes drawn = process_.at(waves, middle);
    PerBlock<Patterns> patterns(domain_.size());
    std::vector<double> energies;
    for (const bool solenoidal : {true, false}) {
      const double share = solenoidal ? settings_.solenoidal : 1 - settings_.solenoidal;
      if (share == 0) continue;
      energies.push_back(share * settings_.power * dt);
      const Amplitudes part = part_of(drawn, waves, solenoidal);
      for (const Block& block : domain_) patterns[block].push_back(sums_[block]->of(waves, part));
    }
    const Kick kick(moments(states, patterns, middle), energies);
    return domain_.map(
        [&](const Block& block) { return kick.applied(block, states[block], patterns[block]); });
  }

 private:
  Moments<double> moments(const States& states, const PerBlock<Patterns>& patterns, double time) {
    const Fields& light = light_.squared(time);
    const auto gas = domain_.map(
        [&](const Block& block) { return Inertia(block, states[block], light[block]); });
    std::vector<double> own{0, 0};
    for (const Block& block : domain_) {
      const auto [mass, momentum] = largest_contents(block, gas[block]);
      own = {std::max(own[0], mass), std::max(own[1], momentum)};
    }
    const Maxima::Later most = domain_.maxima().later(own);
    Moments<OrderFreeSum> sums = empty_moments({most[0], most[1]}, domain_.cells());
    for (const Block& block : domain_) add_moments(block, gas[block], patterns[block], sums);

    std::vector<OrderFreeSum> shares;
    for_moments([&](const OrderFreeSum& sum) { shares.push_back(sum); }, sums);
    const std::vector<double> list = totals_of(domain_, shares);
    Moments<double> totals{};
    size_t next = 0;
    for_moments([&](double& total) { total = list[next++]; }, totals);
    return totals;
  }

  const Domain& domain_;
  const DrivingSettings& settings_;
  RandomProcess process_;
  PerBlock<std::unique_ptr<WaveSum>> sums_;
  GivenSpeed light_;
  Maxima::Later inverse_width_;
};

Needs needs(const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  if (!physics.driving) return {};
  const double share = physics.driving->solenoidal;
  const int patterns = share > 0 && share < 1 ? 6 : 3;
  // The inertia is given back before the new momentum and energy are taken.
  return {.fields = physics.alfven_limit ? 1 : 0, .while_split = patterns + 5};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& given = conditions.domain().settings().physics.driving)
    terms.push_back(std::make_unique<RandomForcing>(conditions.ghosts(), *given));
}

}  // namespace

const TermKind kDriving{
    .needs = needs, .add = add, .declare = declare_driving, .complete = read_driving};

}  // namespace mhd
