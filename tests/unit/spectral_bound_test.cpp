#include <gtest/gtest.h>

#include <cmath>

#include "block/operators.hpp"
#include "mhd/random.hpp"
#include "problem.hpp"
#include "terms/magnetic/magnetic_term.hpp"

namespace mhd {
namespace {

/// The spectral radius by power iteration over the bound. The operator is linearised about the
/// problem's initial field.
double radius_over_bound(const std::vector<std::string>& overrides) {
  Start start(overrides);
  const Block& block = start.domain.any();
  const Grid& grid = block.grid;
  MagneticDiffusion diffusion(start.conditions, {},
                              {start.settings.physics.ohmic, start.settings.physics.ambipolar});
  const auto for_components = [&](const auto& visit) {
    for (int a = 0; a < 3; ++a) visit(a, grid.interior(block.model.field_location(a)));
  };
  double bound = 0;
  const auto rate = [&](const VectorField& change, double size) {
    States states = start.states;
    State& state = states[block];
    state.B = grid.vector_field();
    for_components([&](int a, const Box& box) {
      add_scaled(change[a], size, start.states[block].B[a], state.B[a], box);
    });
    start.ghosts.fill_field(states.pick(&State::B), 0, grid.ghosts());
    diffusion.take(states);
    bound = diffusion.restart(0);
    return diffusion.rates(1)[block].B;
  };
  VectorField mode = grid.vector_field();
  for_components([&](int a, const Box& box) {
    for_each(box,
             [&](const Index& at) { mode[a][at] = random_number(a, at[0], at[1], at[2]) - 0.5; });
  });
  const VectorField background = rate(mode, 0);
  constexpr double kSize = 1e-6;
  double radius = 1;
  for (int iteration = 0; iteration < 300; ++iteration) {
    mode = rate(mode, kSize / radius);
    double squares = 0;
    for_components([&](int a, const Box& box) {
      for_each(box, [&](const Index& at) {
        mode[a][at] = (mode[a][at] - background[a][at]) / kSize;
        squares += mode[a][at] * mode[a][at];
      });
    });
    radius = std::sqrt(squares);
  }
  return radius / bound;
}

constexpr std::array kGrids{
    "grid={x2: {range: [0, 1], cells: 16, boundary: periodic}}",
    "grid={x1: {range: [0, 1], cells: 8, boundary: periodic}, x3: {range: [0, 0.01], cells: 10, "
    "boundary: outflow}}",
    "grid={x1: {range: [0, 1], cells: 6, boundary: periodic}, x2: {range: [0, 1], cells: 6, "
    "boundary: periodic},"
    " x3: {range: [0, 1], cells: 6, boundary: periodic}}",
    "grid={x1: {range: [0, 100], cells: 6, boundary: periodic}, x2: {range: [0, 1], cells: 8, "
    "boundary: outflow},"
    " x3: {range: [0, 0.7], cells: 6, boundary: periodic}}",
    "grid={x1: {range: [1, 9], cells: 9, spacing: log, boundary: reflective},"
    " x2: {range: [0, 1], cells: 6, boundary: [reflective, outflow]}}",
    "grid={geometry: cylindrical, x1: {range: [0, 1], cells: 12, boundary: [axis, reflective]}}",
    "grid={geometry: cylindrical, x1: {range: [0, 1], cells: 8, boundary: [axis, outflow]},"
    " x3: {range: [0, 1], cells: 8, boundary: periodic}}",
    "grid={geometry: cylindrical, x1: {range: [0, 1], cells: 6, boundary: [axis, reflective]},"
    " x2: {range: [0, 2*pi], cells: 8, boundary: periodic}, x3: {range: [0, 1], cells: 4, "
    "boundary: periodic}}",
    "grid={geometry: spherical, x1: {range: [1, 5], cells: 8, spacing: log, boundary: reflective},"
    " x2: {range: [0, pi], cells: 10, boundary: axis}}",
    "grid={geometry: spherical, x1: {range: [1, 2], cells: 4, boundary: outflow},"
    " x2: {range: [0, pi], cells: 6, boundary: axis}, x3: {range: [0, 2*pi], cells: 24, boundary: "
    "periodic}}",
};

TEST(SpectralBound, HoldsAndIsNotWastefulForOhmicDiffusion) {
  for (const char* grid : kGrids) {
    for (const char* eta :
         {"1", "[2, 0.1, 1]", "exp(5*random(1))", "[random(1), 9*random(2), random(3)^4]"}) {
      const double ratio = radius_over_bound({grid, std::string("physics.ohmic.eta=") + eta});
      EXPECT_LE(ratio, 1 + 1e-6) << grid << eta;
      EXPECT_GT(ratio, std::string(eta) == "1" ? 0.5 : 0.1) << grid << eta;
    }
  }
}

TEST(SpectralBound, IsExactForAConstantTensorOnAPeriodicGrid) {
  EXPECT_NEAR(radius_over_bound({kGrids[2], "physics.ohmic.eta=[2, 0.1, 1]"}), 1, 1e-6);
}

TEST(SpectralBound, HoldsForAmbipolarDiffusionAndWithGlm) {
  for (const char* grid : kGrids) {
    for (const char* divergence : {"scheme.divergence=ct", "scheme.divergence=glm"}) {
      for (const char* terms : {"physics.ambipolar.eta=1",
                                "physics={ohmic: {eta: random(1)}, ambipolar: {eta: random(2)}}"}) {
        const double ratio = radius_over_bound(
            {grid, divergence, terms, "initial={rho: 1, p: 1, basis: cartesian, B: [0, 0, 1]}"});
        EXPECT_LE(ratio, 1 + 1e-4) << grid << divergence << terms;
        EXPECT_GT(ratio, 0.05) << grid << divergence << terms;
      }
    }
  }
}

TEST(SpectralBound, HoldsForAnObliqueField) {
  for (const char* grid : {kGrids[1], kGrids[2], kGrids[3]}) {
    EXPECT_LE(radius_over_bound(
                  {grid, "physics.ambipolar.eta=0.1 + random(4)", "initial.B=[1, -2, 1.5]"}),
              1);
  }
}

}  // namespace
}  // namespace mhd
