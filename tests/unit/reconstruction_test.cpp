#include "physics/reconstruction.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "base/quadrature.hpp"
#include "problem.hpp"
#include "terms/flow/reconstructor.hpp"
#include "terms/flow/rows.hpp"
#include "terms/flow/weights.hpp"

namespace mhd {
namespace {

template <class Method>
void expect_uniform_weights(Reconstruction method) {
  StencilMoments moments{};
  for (int c = 0; c < 5; ++c) {
    for (int n = 0; n < 5; ++n)
      moments[c][n] = (std::pow(c - 1.5, n + 1) - std::pow(c - 2.5, n + 1)) / (n + 1);
  }
  const std::vector<double> weights = reconstruction_weights(method, moments);
  ASSERT_EQ(weights.size(), Method::kUniform.size());
  for (size_t n = 0; n < weights.size(); ++n)
    EXPECT_NEAR(weights[n], Method::kUniform[n], 1e-13) << n;
}

TEST(Reconstruction, GeneralWeightsReduceToTheUniformOnes) {
  expect_uniform_weights<Linear<Limiter::mc>>(Reconstruction::linear);
  expect_uniform_weights<Parabolic>(Reconstruction::parabolic);
  expect_uniform_weights<Wenoz>(Reconstruction::wenoz);
}

template <class Method, bool Uniform>
void expect_no_new_extremum() {
  std::mt19937 random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    std::array<double, 2 * Method::kReach + 1> f{};
    for (double& value : f) value = std::uniform_int_distribution(-4, 4)(random) * 0.37;
    if constexpr (Method::kReach == 2) {
      if (smooth_share<Range::any>(f) > 0) continue;
    }
    const auto faces =
        Method::template faces<Uniform, Range::any>(f, [](int n) { return Method::kUniform[n]; });
    const double mean = f[Method::kReach];
    ASSERT_LE((faces.lower - mean) * (faces.lower - f[Method::kReach - 1]), 1e-15);
    ASSERT_LE((faces.upper - mean) * (faces.upper - f[Method::kReach + 1]), 1e-15);
  }
}

TEST(Reconstruction, AParabolaKeepsItsExtremumAndADensityItsSign) {
  const auto weight = [](int n) { return Parabolic::kUniform[n]; };
  // The means of (x - 0.3)^2 over the cells around 0, and of a deeper one whose vertex is negative.
  std::array<double, 5> f{};
  std::array<double, 5> deep{};
  for (int c = 0; c < 5; ++c) {
    f[c] = square(c - 2.3) + 1.0 / 12;
    deep[c] = square(c - 2.5) - 0.24;
  }
  const auto faces = Parabolic::faces<true, Range::any>(f, weight);
  EXPECT_NEAR(faces.lower, 0.64, 1e-14);
  EXPECT_NEAR(faces.upper, 0.04, 1e-14);
  EXPECT_LT((Parabolic::faces<true, Range::any>(deep, weight).upper), 0);
  EXPECT_GT((Parabolic::faces<true, Range::one_sign>(deep, weight).upper), 0);
}

TEST(Reconstruction, LimitedFacesLieBetweenTheirCells) {
  expect_no_new_extremum<Linear<Limiter::van_leer>, true>();
  expect_no_new_extremum<Linear<Limiter::van_leer>, false>();
  expect_no_new_extremum<Linear<Limiter::mc>, true>();
  expect_no_new_extremum<Linear<Limiter::minmod>, true>();
  expect_no_new_extremum<Parabolic, true>();
}

/// The largest error on any face, from the volume averages of exp(r).
double face_error(const char* method, const char* geometry, const char* spacing, int cells) {
  const Start start(
      {fmt::format("scheme.reconstruction={}", method),
       fmt::format("grid={{geometry: {}, x1: {{range: [0.5, 2], cells: {}, spacing: {}, "
                   "boundary: outflow}}}}",
                   geometry, cells, spacing)});
  const Grid& grid = start.domain.any().grid;
  const Box extent = grid.grown(grid.interior(), grid.ghosts());
  Workspace::Supply supply = start.domain.any().workspace.for_kernel("test");
  const RowBuffer means(supply, extent, 1, kPitch, {});
  for_each(extent, [&](const Index& at) {
    double sum = 0;
    double volume = 0;
    for (const auto& [x, weight] : kGaussNodes) {
      const double r = grid.coordinates(0, kCentre)[at[0]] + x * grid.widths(0)[at[0]];
      const double share = weight * std::pow(r, static_cast<int>(grid.geometry()));
      sum += share * std::exp(r);
      volume += share;
    }
    *means.at(at) = sum / volume;
  });
  std::vector<double> lower(kPitch);
  std::vector<double> upper(kPitch);
  const std::array sources{Reconstructor::Source{0, Range::one_sign}};
  Lists lists;
  SweepSetup setup{start.domain.any(), start.settings,
                   start.domain.any().workspace.for_kernel("flow"), lists};
  Reconstructor(setup, 0)(means, sources, {{}, cells}, lower.data(), upper.data());
  double error = 0;
  for (int i = 0; i < cells; ++i) {
    const AxisTable& faces = grid.coordinates(0, face(0));
    error = std::max({error, std::abs(lower[i] - std::exp(faces[i])),
                      std::abs(upper[i] - std::exp(faces[i + 1]))});
  }
  return error;
}

TEST(Reconstruction, KeepsItsOrderOnCurvedAndStretchedGrids) {
  for (const auto& [method, order] : {std::pair("linear", 2), {"parabolic", 5}, {"wenoz", 5}}) {
    for (const char* geometry : {"cartesian", "cylindrical", "spherical"}) {
      for (const char* spacing : {"uniform", "log"}) {
        const double ratio =
            face_error(method, geometry, spacing, 40) / face_error(method, geometry, spacing, 80);
        EXPECT_GT(std::log2(ratio), order - 0.2) << method << " " << geometry << " " << spacing;
      }
    }
  }
}

}  // namespace
}  // namespace mhd
