#include "terms/diffusion/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/error.hpp"

namespace mhd {
namespace {

constexpr int kMaxStages = 20000;
constexpr double kRoughAlpha = 1.5;

/// `reach(s)` is the tau that s stages cover, and grows with s.
template <class Reach>
int least_stages(int least, double tau, const Reach& reach) {
  for (int s = least; s <= kMaxStages; ++s) {
    if (reach(s) >= tau) return s;
  }
  throw RunError(fmt::format(
      "a step of {:.3g} explicit diffusion steps needs more than {} stages; limit it with "
      "scheme.diffusion.max_ratio",
      tau, kMaxStages));
}

/// The sum of the substeps, in closed form.
double sts_reach(double nu, int n) {
  const double root = std::sqrt(nu);
  return n / (2 * root) * std::tanh(2 * n * std::atanh(root));
}

/// Leja's order: each root is the farthest, by the product of distances, from those before it. The
/// partial products then stay small, so that round-off does not grow with the number of roots.
void leja_order(std::vector<double>& roots) {
  std::vector<double> closeness(roots.size());
  for (size_t done = 1; done < roots.size(); ++done) {
    size_t best = done;
    for (size_t n = done; n < roots.size(); ++n) {
      closeness[n] -= std::log(std::abs(roots[n] - roots[done - 1]));
      if (closeness[n] < closeness[best]) best = n;
    }
    std::swap(roots[done], roots[best]);
    std::swap(closeness[done], closeness[best]);
  }
}

double gegenbauer_index(const DiffusionSettings& settings) {
  return settings.method == DiffusionMethod::rkl ? 0.5 : settings.alpha;
}

/// The coefficients of z, z^2 and z^3 in Y_j, for Y' = z Y and a step of 1.
using Series = std::array<double, 3>;

double determinant(const Series& a, const Series& b, const Series& c) {
  double sum = 0;
  for (size_t k = 0; k < 3; ++k)
    sum += a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]);
  return sum;
}

/// Finds the sum of three stages that has the Taylor series of the step's error, up to z^3. Like
/// the estimate of Sommeijer, Shampine & Verwer (1998) it measures the third derivative. Theirs
/// takes rates, and so overstates a stiff mode by its lambda dt; values stay bounded, and cost no
/// stage.
Schedule with_error_weights(Schedule schedule, int order) {
  std::vector<Series> series(2);
  for (const StageWeights& w : schedule.stages) {
    const Series& last = series.back();
    const Series& before = series[series.size() - 2];
    series.push_back({w.combine(last[0], before[0], 1.0, 1.0),
                      w.combine(last[1], before[1], last[0], 0.0),
                      w.combine(last[2], before[2], last[1], 0.0)});
  }
  const Series error{0, series.back()[1] - 0.5, series.back()[2] - 1.0 / 6};
  schedule.order = order;
  schedule.error_constant = std::abs(error.at(order));
  const size_t count = schedule.stages.size();
  if (count < 3) return schedule;
  const std::array chosen{count / 2, 4 * count / 5, count};
  const auto of = [&](size_t n) { return series[chosen[n % 3] + 1]; };
  for (size_t n = 0; n < 3; ++n) {
    schedule.stages[chosen[n] - 1].in_error =
        determinant(error, of(n + 1), of(n + 2)) / determinant(of(0), of(1), of(2));
  }
  return schedule;
}

Schedule midpoint_schedule(int stages) {
  Schedule schedule{{}, static_cast<double>(stages)};
  for (int j = 2; j <= stages; j += 2) {
    schedule.stages.push_back({1, 0, 1.0 / stages, 0, (j - 1.0) / stages});
    schedule.stages.push_back({0, 1, 2.0 / stages, 0, static_cast<double>(j) / stages});
  }
  return schedule;
}

}  // namespace

/// This is 1/w_1.
double rkg_reach(double alpha, int order, int stages) {
  const double s = stages;
  return order == 1 ? s * (s + 2 * alpha) / (1 + 2 * alpha)
                    : (s + 2 * alpha + 1) * (s - 1) / (3 + 2 * alpha);
}

int least_rkg_stages(double alpha, int order, double tau) {
  return least_stages(3, tau, [&](int s) { return rkg_reach(alpha, order, s); });
}

Schedule rkg_schedule(double alpha, int order, int stages) {
  const auto b = [&](int j) {
    if (order == 1) return 1.0;
    if (j < 2) return 1.0 / 3;
    return (2 * alpha + 1) * (j + 2 * alpha + 1) * (j - 1) /
           (j * (j + 2 * alpha) * (3 + 2 * alpha));
  };
  const double w1 = 1 / rkg_reach(alpha, order, stages);
  Schedule schedule{{{0, 0, b(1) * w1, 0, b(1) * w1}}, alpha < 0 ? 2 : 2 / w1};
  for (int j = 2; j <= stages; ++j) {
    const double mu = 2 * (alpha + j - 1) / (j + 2 * alpha - 1) * b(j) / b(j - 1);
    const double nu = -(j - 1) / (j + 2 * alpha - 1) * b(j) / b(j - 2);
    const double time = b(j) * w1 * j * (j + 2 * alpha) / (1 + 2 * alpha);
    schedule.stages.push_back({mu, nu, mu * w1, -mu * w1 * (1 - b(j - 1)), time});
  }
  schedule.stages.back().time = 1;
  return with_error_weights(schedule, order);
}

int rough_stage_count(double tau, int fewest) {
  return least_stages(fewest, tau, [](int s) { return rkg_reach(kRoughAlpha, 1, s); });
}

Schedule rough_schedule(int stages) { return rkg_schedule(kRoughAlpha, 1, stages); }

int least_sts_stages(double nu, double tau) {
  return least_stages(1, tau, [&](int n) { return sts_reach(nu, n); });
}

Schedule sts_schedule(double nu, int stages) {
  std::vector<double> roots;
  for (int j = stages; j >= 1; --j) {
    roots.push_back((nu - 1) * std::cos((2 * j - 1) * std::numbers::pi / (2 * stages)) + 1 + nu);
  }
  leja_order(roots);
  const double total = std::accumulate(roots.begin(), roots.end(), 0.0,
                                       [](double sum, double root) { return sum + 1 / root; });
  Schedule schedule{{}, 2 * total};
  double time = 0;
  for (const double root : roots) {
    time += 1 / (root * total);
    schedule.stages.push_back({1, 0, 1 / (root * total), 0, time});
  }
  schedule.stages.back().time = 1;
  return with_error_weights(schedule, 1);
}

int stage_count(const DiffusionSettings& settings, double tau) {
  if (settings.method == DiffusionMethod::expl) return 2 * least_stages(1, tau, std::identity());
  if (settings.method == DiffusionMethod::sts) return least_sts_stages(settings.nu, tau);
  const int least = least_rkg_stages(gegenbauer_index(settings), settings.order, tau);
  // With an even count at order 2, a mode at the stiff end of the spectrum would never decay.
  return settings.order == 2 && least % 2 == 0 ? least + 1 : least;
}

Schedule make_schedule(const DiffusionSettings& settings, int stages) {
  if (settings.method == DiffusionMethod::expl) return midpoint_schedule(stages);
  if (settings.method == DiffusionMethod::sts) return sts_schedule(settings.nu, stages);
  return rkg_schedule(gegenbauer_index(settings), settings.order, stages);
}

}  // namespace mhd
