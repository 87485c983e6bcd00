#include "base/elementary.hpp"

#include <gtest/gtest.h>

#include <random>

namespace mhd {
namespace {

/// The largest error in units of the last place, against `long double`. Each lane has to give the
/// bits of one point.
template <class Own, class Exact, class Draw>
double worst_error(const Own& own, const Exact& exact, const Draw& draw) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> even(-1, 1);
  double worst = 0;
  for (int n = 0; n < 200000; ++n) {
    const double x = draw(even(random), even(random));
    const double found = own(x);
    const long double wanted = exact(static_cast<long double>(x));
    const double size = std::abs(static_cast<double>(wanted));
    const double error =
        static_cast<double>(std::abs(found - wanted) / (std::nextafter(size, HUGE_VAL) - size));
    if (!(error <= worst)) worst = std::isnan(error) ? HUGE_VAL : error;
    if (unpack(own(Lanes(x))).back() != found) return HUGE_VAL;
  }
  return worst;
}

/// Of either sign, from 1e-18 to 1.
double small(double a, double b) { return a * std::exp(-40 * std::abs(b)); }

TEST(Elementary, ExponentialsAreGoodToTheLastPlaces) {
  const auto own = [](const auto& x) { return mhd::exp(x); };
  const auto less_one = [](const auto& x) { return mhd::expm1(x); };
  const auto exact = [](long double x) { return std::exp(x); };
  const auto exact_less_one = [](long double x) { return std::expm1(x); };
  for (const double range : {1.0, 40.0, 709.7}) {
    const auto draw = [range](double a, double /*b*/) { return range * a; };
    EXPECT_LT(worst_error(own, exact, draw), 1) << range;
    EXPECT_LT(worst_error(less_one, exact_less_one, draw), 2) << range;
  }
  EXPECT_LT(worst_error(own, exact, [](double a, double) { return -726 + 19 * a; }), 1);
  EXPECT_LT(worst_error(less_one, exact_less_one, small), 2);
}

TEST(Elementary, LogarithmsAreGoodToTheLastPlaces) {
  const auto own = [](const auto& x) { return mhd::log(x); };
  const auto of_more = [](const auto& x) { return mhd::log1p(x); };
  const auto exact = [](long double x) { return std::log(x); };
  const auto exact_of_more = [](long double x) { return std::log1p(x); };
  for (const double range : {1.0, 40.0, 726.0}) {
    const auto draw = [range](double a, double /*b*/) { return std::exp(range * a - range / 43); };
    EXPECT_LT(worst_error(own, exact, draw), 1) << range;
    EXPECT_LT(worst_error(of_more, exact_of_more, draw), 2) << range;
  }
  EXPECT_LT(worst_error(own, exact, [](double a, double b) { return 1 + small(a, b); }), 1);
  EXPECT_LT(worst_error(of_more, exact_of_more, small), 2);
  EXPECT_LT(worst_error(of_more, exact_of_more, [](double a, double) { return a; }), 2);
}

TEST(Elementary, TheEndsOfTheRangeAreThoseOfTheStandard) {
  const auto same = [](double found, double wanted) {
    return found == wanted || (std::isnan(found) && std::isnan(wanted));
  };
  for (const double x : {0.0, -746.0, 710.0, -1e300, -HUGE_VAL, HUGE_VAL, std::nan("")}) {
    EXPECT_PRED2(same, unpack(mhd::exp(Lanes(x)))[0], std::exp(x));
    EXPECT_PRED2(same, unpack(mhd::expm1(Lanes(x)))[0], std::expm1(x));
  }
  for (const double x : {0.0, 1.0, -1.0, -1e-310, -HUGE_VAL, HUGE_VAL, std::nan("")}) {
    EXPECT_PRED2(same, unpack(mhd::log(Lanes(x)))[0], std::log(x));
    EXPECT_PRED2(same, unpack(mhd::log1p(Lanes(x - 1)))[0], std::log1p(x - 1));
  }
  EXPECT_EQ(power(0.0, 1.4), 0);
  EXPECT_EQ(power(1.0, 1.4), 1);
}

}  // namespace
}  // namespace mhd
