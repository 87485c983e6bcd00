#include <gtest/gtest.h>

#include <random>

#include "base/choices.hpp"
#include "physics/edge_emf.hpp"
#include "physics/roe.hpp"

namespace mhd {
namespace {

using Values = std::array<double, 7>;
using Gas = Primitive<double>;

template <Riemann Solver, bool Ideal>
struct Case {
  static constexpr Riemann kSolver = Solver;
  static constexpr bool kIdeal = Ideal;
};

template <class C>
class RiemannSolver : public testing::Test {
 protected:
  using Problem = Face<double, C::kIdeal>;
  static constexpr double kGamma = C::kIdeal ? 5.0 / 3 : 1;
  static constexpr double kSoundSquared = 0.64;

  static Problem pose(Gas left, Gas right, double bn) {
    if (!C::kIdeal) {
      left.p = kSoundSquared * left.rho;
      right.p = kSoundSquared * right.rho;
    }
    return {left, right, bn, kGamma, C::kIdeal ? 1.5 : 0};
  }

  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }
  Gas gas() {
    return {uniform(0.1, 3), uniform(-2, 2), uniform(-2, 2), uniform(-2, 2),
            uniform(-2, 2),  uniform(-2, 2), uniform(0.1, 3)};
  }
  Problem any_problem() {
    // Compilers differ in the order in which they evaluate arguments.
    const Gas left = gas();
    const Gas right = gas();
    return pose(left, right, uniform(-2, 2));
  }

  template <class T>
  static Conserved<T> solve(const Face<T, C::kIdeal>& face) {
    if (C::kSolver == Riemann::roe) return roe(face);
    return C::kSolver == Riemann::hll ? hll(face, outer_speeds(face))
                                      : hlld(face, outer_speeds(face));
  }

  static Values values(const Conserved<double>& u) {
    return {u.mass, u.mn, u.mt, u.mb, u.bt, u.bb, C::kIdeal ? u.energy : 0};
  }

  /// The flux written out from the equations, apart from the solver's own.
  static Values exact_flux(const Gas& w, double bn) {
    const double b2 = bn * bn + w.bt * w.bt + w.bb * w.bb;
    const double v2 = w.vn * w.vn + w.vt * w.vt + w.vb * w.vb;
    const double enthalpy = 2.5 * w.p + w.rho * v2 / 2 + b2;
    return values({w.rho * w.vn, w.rho * w.vn * w.vn + w.p + b2 / 2 - bn * bn,
                   w.rho * w.vn * w.vt - bn * w.bt, w.rho * w.vn * w.vb - bn * w.bb,
                   w.vn * w.bt - w.vt * bn, w.vn * w.bb - w.vb * bn,
                   enthalpy * w.vn - bn * (w.vn * bn + w.vt * w.bt + w.vb * w.bb)});
  }

  static void expect_near(const Values& a, const Values& b, double tolerance = 1e-11) {
    for (size_t n = 0; n < a.size(); ++n) ASSERT_NEAR(a[n], b[n], tolerance) << "component " << n;
  }

  /// A change of both states must change the flux by `factors`.
  void expect_symmetry(const std::function<Problem(Problem)>& change, const Values& factors) {
    for (int trial = 0; trial < 500; ++trial) {
      const Problem face = any_problem();
      Values changed = values(solve(change(face)));
      for (size_t n = 0; n < changed.size(); ++n) changed[n] /= factors[n];
      expect_near(changed, values(solve(face)), 1e-9);
    }
  }

 private:
  std::mt19937 random_{7};
};

using Cases =
    testing::Types<Case<Riemann::hll, true>, Case<Riemann::hll, false>, Case<Riemann::hlld, true>,
                   Case<Riemann::hlld, false>, Case<Riemann::roe, true>, Case<Riemann::roe, false>>;
TYPED_TEST_SUITE(RiemannSolver, Cases, );

TYPED_TEST(RiemannSolver, GivesTheFluxOfAUniformState) {
  for (int trial = 0; trial < 500; ++trial) {
    auto face = this->any_problem();
    face.right = face.left;
    this->expect_near(this->values(this->solve(face)), this->exact_flux(face.left, face.bn));
  }
}

TYPED_TEST(RiemannSolver, TakesTheUpwindFluxInSupersonicFlow) {
  for (const double stream : {-60.0, 60.0}) {
    auto face = this->any_problem();
    face.left.vn += stream;
    face.right.vn += stream;
    this->expect_near(this->values(this->solve(face)),
                      this->exact_flux(stream > 0 ? face.left : face.right, face.bn), 1e-9);
  }
}

TYPED_TEST(RiemannSolver, IsMirrorSymmetric) {
  this->expect_symmetry(
      [](auto face) {
        std::swap(face.left, face.right);
        face.left.vn *= -1;
        face.right.vn *= -1;
        face.bn *= -1;
        return face;
      },
      {-1, 1, -1, -1, -1, -1, -1});
}

TYPED_TEST(RiemannSolver, DoesNotDependOnTheSignOfTheFieldOrOnUnits) {
  for (const double b : {-1.0, 1e-10, -1e10}) {
    const double v = 1 / std::sqrt(std::abs(b));
    const double rho = b * b / (v * v);
    this->expect_symmetry(
        [&](auto face) {
          for (Gas* w : {&face.left, &face.right}) {
            *w = {w->rho * rho, w->vn * v, w->vt * v,   w->vb * v,
                  w->bt * b,    w->bb * b, w->p * b * b};
          }
          face.bn *= b;
          return face;
        },
        {rho * v, b * b, b * b, b * b, b * v, b * v, b * b * v});
  }
}

TYPED_TEST(RiemannSolver, TurnsWithTheTangentialAxes) {
  const auto turn = [](double& t, double& b) {
    std::tie(t, b) = std::pair(0.6 * t - 0.8 * b, 0.8 * t + 0.6 * b);
  };
  for (int trial = 0; trial < 500; ++trial) {
    auto face = this->any_problem();
    Conserved<double> expected = this->solve(face);
    turn(expected.mt, expected.mb);
    turn(expected.bt, expected.bb);
    for (Gas* w : {&face.left, &face.right}) {
      turn(w->vt, w->vb);
      turn(w->bt, w->bb);
    }
    this->expect_near(this->values(this->solve(face)), this->values(expected), 1e-9);
  }
}

TYPED_TEST(RiemannSolver, StaysContinuousWhereWavesCoincide) {
  const double triple = 0.8;  // the field for which the Alfven speed equals the sound speed
  for (const auto& [bn, bt] :
       {std::pair(0.0, 1.0), {2.0, 0.0}, {0.3, 0.0}, {0.0, 0.0}, {triple, 0.0}}) {
    for (const double size : {0.0, 1e-300, 1e-15, 1e-11, 1e-7, 1e-3}) {
      for (int trial = 0; trial < 50; ++trial) {
        const auto nudge = [&] { return size * this->uniform(-1, 1); };
        const auto near = [&, bt = bt] {
          return Gas{1 + nudge(),
                     nudge(),
                     nudge(),
                     nudge(),
                     bt + nudge(),
                     nudge(),
                     0.64 / this->kGamma + nudge()};
        };
        const auto face = this->pose(near(), near(), bn + nudge());
        this->expect_near(this->values(this->solve(face)), this->exact_flux(face.left, face.bn),
                          20 * size + 1e-14);
      }
    }
  }
}

TYPED_TEST(RiemannSolver, KeepsStandingAlfvenAndContactJumpsUnlessHll) {
  // The field turns by a right angle in a wave that the flow holds in place.
  const auto alfven = this->pose({1, -0.5, 0, 0, 1, 0, 1}, {1, -0.5, 1, -1, 0, 1, 1}, 0.5);
  const auto contact = this->pose({1, 0, 0.2, 0, 1, 0, 1}, {3, 0, 0.2, 0, 1, 0, 1}, 0.5);
  for (const auto& face : {alfven, TypeParam::kIdeal ? contact : alfven}) {
    const Values wanted = this->exact_flux(face.left, face.bn);
    this->expect_near(this->exact_flux(face.right, face.bn), wanted);
    const Values found = this->values(this->solve(face));
    if (TypeParam::kSolver == Riemann::hll) {
      EXPECT_GT(std::abs(found[2] - wanted[2]), 0.01);
    } else {
      this->expect_near(found, wanted);
    }
  }
}

TYPED_TEST(RiemannSolver, GivesTheSameBitsInLanes) {
  const auto wide = [](const Gas& w) {
    return Primitive<Lanes>{w.rho, w.vn, w.vt, w.vb, w.bt, w.bb, w.p};
  };
  for (int trial = 0; trial < 200; ++trial) {
    const auto face = this->any_problem();
    const auto f = this->solve(Face<Lanes, TypeParam::kIdeal>{
        wide(face.left), wide(face.right), face.bn, face.gamma, face.heat_capacity});
    const auto last = [](const Lanes& lanes) { return unpack(lanes).back(); };
    ASSERT_EQ(this->values({last(f.mass), last(f.mn), last(f.mt), last(f.mb), last(f.bt),
                            last(f.bb), last(f.energy)}),
              this->values(this->solve(face)));
  }
}

template <class C>
using RoeSolver = RiemannSolver<C>;
using RoeCases = testing::Types<Case<Riemann::roe, true>, Case<Riemann::roe, false>>;
TYPED_TEST_SUITE(RoeSolver, RoeCases, );

TYPED_TEST(RoeSolver, WavesAddUpToTheJumpsOfStateAndFlux) {
  for (int trial = 0; trial < 2000; ++trial) {
    auto face = this->any_problem();
    if (trial % 4 == 1) face.bn = 0;
    if (trial % 8 >= 5) face.left.bt = face.left.bb = face.right.bt = face.right.bb = 0;
    const auto jump = [](const auto& left, const auto& right) {
      return combine(std::minus<>(), right, left);
    };
    this->expect_near(this->values(roe_waves(face, [](double, bool) { return 1.0; })),
                      this->values(jump(conserved(face.left, face), conserved(face.right, face))));
    Values flux_jump = this->exact_flux(face.right, face.bn);
    for (size_t n = 0; n < flux_jump.size(); ++n)
      flux_jump[n] -= this->exact_flux(face.left, face.bn)[n];
    this->expect_near(this->values(roe_waves(face, [](double speed, bool) { return speed; })),
                      flux_jump);
  }
}

TYPED_TEST(RoeSolver, BreaksUpAnExpansionShock) {
  // A standing shock of Mach number 2, run backward.
  const double squeeze = TypeParam::kIdeal ? 16.0 / 7 : 4;
  const auto face = this->pose({squeeze, 1.6 / squeeze, 0, 0, 0, 0, 0.384 * 4.75},
                               {1, 1.6, 0, 0, 0, 0, 0.384}, 0);
  this->expect_near(this->exact_flux(face.left, 0), this->exact_flux(face.right, 0));
  EXPECT_GT(this->solve(face).mass, 1.6 * 1.1);
}

template <class C>
using HlldSolver = RiemannSolver<C>;
using HlldCases = testing::Types<Case<Riemann::hlld, true>, Case<Riemann::hlld, false>>;
TYPED_TEST_SUITE(HlldSolver, HlldCases, );

TYPED_TEST(HlldSolver, EdgeCoefficientsRebuildItsInductionFlux) {
  int skipped = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    auto face = this->any_problem();
    face.bn /= 4;
    const Fan<double> fan = outer_speeds(face);
    // An Alfven wave that outruns its fast wave is held back for the edges, but not for the flux.
    const Contact<double> middle = contact(face, fan);
    if (square(face.bn) > std::min(middle.through_left * (fan.left - middle.speed),
                                   middle.through_right * (fan.right - middle.speed))) {
      ++skipped;
      continue;
    }
    const auto [lean, d_left, d_right] = uct_hlld(face, fan);
    const double left = this->exact_flux(face.left, face.bn)[4];
    const double right = this->exact_flux(face.right, face.bn)[4];
    const double rebuilt = (left + right + lean * (left - right)) / 2 - d_right * face.right.bt +
                           d_left * face.left.bt;
    ASSERT_NEAR(rebuilt, this->solve(face).bt, 1e-9) << trial;
  }
  EXPECT_LT(skipped, 40);
}

using IsothermalHlld = RiemannSolver<Case<Riemann::hlld, false>>;

TEST_F(IsothermalHlld, KeepsAJumpInDensityThatTheFieldBalances) {
  const Problem face = pose({1, 0, 0.2, 0, std::sqrt(2.28), 0, 0}, {2, 0, -0.3, 0, 0, 1, 0}, 0);
  expect_near(exact_flux(face.right, 0), exact_flux(face.left, 0));
  expect_near(values(solve(face)), exact_flux(face.left, 0));
}

}  // namespace
}  // namespace mhd
