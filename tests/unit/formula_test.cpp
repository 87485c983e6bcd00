#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "config/scope.hpp"
#include "formula/evaluator.hpp"
#include "formula/functions.hpp"

namespace mhd {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

Formula parse(const std::string& text, Geometry geometry = Geometry::cartesian) {
  return Scope(geometry, nullptr).parse(text);
}

TEST(Formula, FollowsTheRulesOfArithmetic) {
  for (const auto& [text, value] : std::initializer_list<std::pair<const char*, double>>{
           {"1 + 2*3", 7},
           {"-2^2", -4},
           {"2^3^2", 512},
           {"2**-1", 0.5},
           {"8/4/2", 1},
           {"5 - 3 - 1", 1},
           {"5/3", 5.0 / 3},
           {"1.d-3", 1e-3},
           {".5E+1", 5},
           {"\u22122 \u00d7 \u03c0", -2 * pi},
           {"log(exp(2))", 2},
           {"if(1 < 2 and 2 <= 2, 3, 4)", 3},
           {"1 > 2 || 0", 0},
           {"max(1, 5, 3)", 5},
           {"atan2(1, -1)", 0.75 * pi},
           {"sech(0)", 1},
           {"erf(1)", 0.8427007929497149},
           {"mod(-1, 3)", 2},
           {"besselj(1, -1)", -0.44005058574493355},
           {"besselj(0.5, pi/2)", 2 / pi},
           {"if(0, sqrt(-1), 2)", 2}}) {
    EXPECT_NEAR(parse(text).value(), value, 1e-15) << text;
  }
}

TEST(Formula, DoesNotHideANaN) {
  for (const char* text :
       {"max(sqrt(-1), 1)", "min(1, log(-1))", "if(sqrt(-1) > 0, 1, 2)", "sign(0/0)"}) {
    EXPECT_TRUE(std::isnan(parse(text).value())) << text;
  }
}

TEST(Formula, NamesTheMistake) {
  for (const auto& [text, cause] : std::initializer_list<std::pair<std::string, const char*>>{
           {"sinn(x)", "did you mean 'sin'"},
           {"thetta", "did you mean 'theta'"},
           {"2x", "an operator"},
           {"(1 + 2", "')'"},
           {"1 +", "at the end"},
           {"", "at the end"},
           {"0,35", "decimal comma"},
           {"0 < x < 1", "do not chain"},
           {"atan2(1)", "takes 2 arguments"},
           {"1e999", "double precision"},
           {"1.2.3", "not a number"},
           {"x = 1", "an operator"},
           {std::string(500, '('), "nested"},
           {std::string(30000, '1'), "limit"}}) {
    EXPECT_THAT([text = text] { parse(text); }, ThrowsMessage<FormulaError>(HasSubstr(cause)));
  }
}

TEST(Formula, GivesEveryCoordinateInEveryGeometry) {
  const std::map<Geometry, std::array<double, 3>> one_point{
      {Geometry::cartesian, {3, 4, 12}},
      {Geometry::cylindrical, {5, std::atan2(4, 3), 12}},
      {Geometry::spherical, {13, std::atan2(5, 12), std::atan2(4, 3)}}};
  const std::map<std::string, double> expected{{"x", 3},
                                               {"y", 4},
                                               {"z", 12},
                                               {"R", 5},
                                               {"r", 13},
                                               {"cos(phi)", 0.6},
                                               {"cos(theta)", 12.0 / 13}};
  for (const auto& [geometry, point] : one_point) {
    for (const auto& [text, value] : expected) {
      Evaluator evaluator(parse(text, geometry), 0, 1);
      for (int a = 0; a < 3; ++a) {
        if (double* input = evaluator.input(component(Symbol::x1, a))) *input = point.at(a);
      }
      EXPECT_NEAR(*evaluator.evaluate(0), value, 1e-14) << text;
    }
  }
}

TEST(Evaluator, ComputesEachPartOnlyWhenItsInputsChange) {
  int evaluations = 0;
  const auto counted = [&](Symbol symbol) {
    return Formula(
        [&](std::span<const double* const> in, double* out, int count) {
          evaluations += count;
          std::copy_n(in[0], count, out);
        },
        {Formula(symbol)});
  };
  Evaluator evaluator(counted(Symbol::x1) * counted(Symbol::x2), set_of(Symbol::x1), 100);
  std::fill_n(evaluator.input(Symbol::x1), 100, 2.0);
  for (int row = 0; row < 10; ++row) {
    *evaluator.input(Symbol::x2) = row;
    EXPECT_EQ(evaluator.evaluate(set_of(Symbol::x2))[99], 2 * row);
  }
  EXPECT_EQ(evaluations, 110);
}

}  // namespace
}  // namespace mhd
