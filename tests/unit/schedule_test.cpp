#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "terms/diffusion/super_stepper.hpp"

namespace mhd {
namespace {

/// dy/dt = -rate(t) y, from y = 1.
class Decay final : public ParabolicOperator {
 public:
  explicit Decay(std::function<double(double)> rate) : rate_(std::move(rate)) {}

  double restart(double time) override {
    last_ = before_last_ = 0;
    largest_value = 1;
    first_ = -rate_(time);
    return met_ = rate_(time);
  }

  void stage(const StageWeights& w, double time, double /*next_time*/) override {
    met_ = std::max(met_, rate_(time));
    const double next = w.last * last_ + w.before_last * before_last_ -
                        w.rate * rate_(time) * value() + w.first_rate * first_;
    before_last_ = std::exchange(last_, next);
    largest_value = std::max(largest_value, std::abs(value()));
  }

  double largest_bound() override { return met_; }
  [[nodiscard]] double value() const { return 1 + last_; }

  double largest_value = 1;

 private:
  std::function<double(double)> rate_;
  double last_ = 0, before_last_ = 0, first_ = 0, met_ = 0;
};

Decay after_unit_step(const Schedule& schedule, double z) {
  Decay decay([z](double) { return -z; });
  decay.restart(0);
  for (const StageWeights& weights : schedule.stages) decay.stage(weights, 0, 0);
  return decay;
}

double amplification(const Schedule& schedule, double z) {
  return after_unit_step(schedule, z).value();
}

DiffusionSettings method(DiffusionMethod kind, int order = 2, double alpha = 10) {
  return {kind, order, alpha, 0.01, 0.9, {}, {}, {}};
}

TEST(Rkg, MatchesValuesFromExactArithmetic) {
  struct Row {
    double alpha;
    int order;
    double r3, r7;
    std::array<int, 3> least;
  };
  for (const Row& row : {Row{0.5, 1, 0.19675925925925927, 0.21830023732934606, {3, 4, 42}},
                         Row{1.5, 1, 0.24005486968449932, 0.2725923214404105, {3, 5, 59}},
                         Row{10, 1, 0.2853620448754829, 0.3286496698198746, {3, 7, 128}},
                         Row{0.5, 2, 0.43333333333333335, 0.40705385993223947, {3, 6, 60}},
                         Row{1.5, 2, 0.42857142857142855, 0.3989661549092257, {3, 7, 73}},
                         Row{10, 2, 0.4201388888888889, 0.38610396488591625, {3, 9, 135}}}) {
    EXPECT_NEAR(amplification(rkg_schedule(row.alpha, row.order, 3), -1), row.r3, 1e-15);
    EXPECT_NEAR(amplification(rkg_schedule(row.alpha, row.order, 7), -1), row.r7, 1e-15);
    const auto least = [&](double tau) { return least_rkg_stages(row.alpha, row.order, tau); };
    EXPECT_EQ((std::array{least(0.09), least(9), least(900)}), row.least);
  }
}

TEST(Rkg, NoStageAmplifiesWithinTheExtent) {
  for (const double alpha : {-0.45, -0.2, 0.0, 0.5, 1.5, 10.0, 100.0}) {
    for (const int order : {1, 2}) {
      for (const int stages : {3, 9, 61}) {
        const Schedule schedule = rkg_schedule(alpha, order, stages);
        for (int n = 0; n <= 400; ++n) {
          const Decay decay = after_unit_step(schedule, -schedule.extent * n / 400);
          ASSERT_LE(alpha < 0 ? std::abs(decay.value()) : decay.largest_value, 1 + 1e-11)
              << alpha << " " << order << " " << stages << " " << n;
        }
      }
    }
  }
}

TEST(Rkg, NegativeAlphaIsUnstableOverTheUsualExtent) {
  // C_3(x) = x ((2 alpha + 4) x^2 - 3) / (2 alpha + 1), and w_1 = 1/15 for alpha = -1/4.
  const double x = std::sqrt(1 / 3.5);
  EXPECT_NEAR(amplification(rkg_schedule(-0.25, 1, 3), 15 * (x - 1)), -4 * x, 1e-13);
}

TEST(Rkg, SecondOrderTakesOddCountsAndDampsTheStiffEnd) {
  for (const double tau : {0.09, 5.0, 9.0, 14.0, 900.0}) {
    for (const auto kind : {DiffusionMethod::rkl, DiffusionMethod::rkg}) {
      const int stages = stage_count(method(kind), tau);
      const Schedule schedule = make_schedule(method(kind), stages);
      EXPECT_EQ(stages % 2, 1);
      EXPECT_GE(schedule.extent, 2 * tau);
      EXPECT_LT(std::abs(amplification(schedule, -schedule.extent)), 0.9);
    }
  }
}

TEST(Sts, TakesTheLeastCountThatCoversTheStep) {
  const auto sum_of_substeps = [](int n) {
    double sum = 0;
    for (int j = 1; j <= n; ++j)
      sum += 1 / (-0.99 * std::cos((2 * j - 1) * std::numbers::pi / (2 * n)) + 1.01);
    return sum;
  };
  for (const double tau : {1.5, 9.0, 37.0, 901.0}) {
    const int n = least_sts_stages(0.01, tau);
    EXPECT_GE(sum_of_substeps(n), tau);
    EXPECT_LT(sum_of_substeps(n - 1), tau);
  }
}

TEST(Sts, RoundOffDoesNotGrowWithTheCount) {
  for (const int stages : {10, 100, 1000}) {
    const Schedule schedule = sts_schedule(0.01, stages);
    for (int n = 0; n <= 200; ++n) {
      const Decay decay = after_unit_step(schedule, -schedule.extent * n / 200);
      ASSERT_LT(decay.largest_value, 200) << stages;
      ASSERT_LE(std::abs(decay.value()), 1);
    }
  }
}

TEST(SuperStepper, HasItsOrderWithACoefficientThatVariesInTime) {
  for (const auto& [settings, order] :
       {std::pair(method(DiffusionMethod::sts), 1), std::pair(method(DiffusionMethod::rkl), 2),
        std::pair(method(DiffusionMethod::rkg, 1), 1),
        std::pair(method(DiffusionMethod::rkg), 2)}) {
    const auto error = [stepper = SuperStepper(settings)](int steps) mutable {
      double y = 1;
      for (int n = 0; n < steps; ++n) {
        Decay decay([](double t) { return 1 + 3 * t * t; });
        stepper.advance(decay, static_cast<double>(n) / steps, 1.0 / steps);
        y *= decay.value();
      }
      return std::abs(y - std::exp(-2));
    };
    auto measure = error;
    EXPECT_NEAR(std::log2(measure(100) / measure(200)), order, 0.05);
  }
}

TEST(SuperStepper, EstimatesTheErrorOfSlowModesAndStaysBoundedForStiffOnes) {
  for (const DiffusionSettings& settings :
       {method(DiffusionMethod::sts), method(DiffusionMethod::rkl), method(DiffusionMethod::rkg, 1),
        method(DiffusionMethod::rkg)}) {
    for (const double tau : {4.0, 30.0, 300.0}) {
      const Schedule schedule = make_schedule(settings, stage_count(settings, tau));
      const auto estimate = [&](double z) {
        Decay decay([z](double) { return -z; });
        decay.restart(0);
        double sum = 0;
        for (const StageWeights& weights : schedule.stages) {
          decay.stage(weights, 0, 0);
          sum += weights.in_error * (decay.value() - 1);
        }
        return sum;
      };
      // The next term of the series is smaller by about z.
      const double z = -0.01;
      const double error = amplification(schedule, z) - std::exp(z);
      EXPECT_NEAR(estimate(z) / error, 1, 0.03);
      EXPECT_NEAR(std::abs(error / std::pow(z, schedule.order + 1)) / schedule.error_constant, 1,
                  0.03);
      // An estimate from the rates would be 0.4 z or more.
      if (settings.order == 2 && settings.method != DiffusionMethod::sts) {
        EXPECT_LT(std::abs(estimate(-tau)), 5);
      }
    }
  }
}

TEST(StepBudget, ChoosesTheFewestStagesThatAreStableAndAccurate) {
  for (const double allowance : {1e-4, 0.3, 20.0, 1e4}) {
    const StepBudget budget{1, allowance, 0.5};
    for (const double span : {0.01, 0.9, 7.0, 130.0, 4000.0}) {
      const double dt = span / budget.cheapest_parts(span).count;
      const RkgChoice choice = budget.cheapest_stages(dt, 2);
      const Schedule schedule = rkg_schedule(choice.alpha, 2, choice.stages);
      EXPECT_GE(schedule.extent * (1 + 1e-12), 2 * dt);
      EXPECT_NEAR(schedule.error_constant, error_constant(choice), 1e-9);
      EXPECT_TRUE(budget.allows(choice, dt));
      for (double alpha = 0.5; choice.stages > 2 && alpha < 1000; alpha *= 1.1) {
        EXPECT_FALSE(rkg_reach(alpha, 2, choice.stages - 1) >= dt &&
                     budget.allows({alpha, choice.stages - 1}, dt));
      }
    }
  }
}

TEST(SuperStepper, RedoesAStepWhoseBoundWasPassed) {
  SuperStepper stepper(method(DiffusionMethod::rkg));
  Decay decay([](double t) { return t > 0 ? 500 : 1; });
  const std::optional<int> stages = stepper.advance(decay, 0, 1);
  EXPECT_GT(stages.value_or(0), stage_count(stepper.settings(), 1 / stepper.explicit_step(500)));
  EXPECT_LT(std::abs(decay.value()), 3);
}

}  // namespace
}  // namespace mhd
