#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "driver/memory.hpp"
#include "driver/simulation.hpp"
#include "grid/spacing.hpp"
#include "problem.hpp"

namespace mhd {
namespace {

TEST(Decomposition, CoversEveryCellOnceForAnyRankCount) {
  for (const Index cells : {Index{61, 53, 1}, Index{7, 1, 1}, Index{5, 11, 13}, Index{1, 1, 1}}) {
    for (int ranks = 1; ranks <= 40; ++ranks) {
      const Decomposition blocks(cells, ranks, 2);
      ASSERT_LE(blocks.ranks(), ranks);
      std::vector<int> owners(Box{{}, cells}.count());
      for (int rank = 0; rank < blocks.ranks(); ++rank) {
        const Box box = blocks.box_of(rank);
        for (int d = 0; d < 3; ++d) ASSERT_GE(box.size(d), std::min(cells[d], 2));
        for_each(box, [&](const Index& at) {
          ++owners[at[0] + cells[0] * (at[1] + cells[1] * at[2])];
          const auto block = [&](int d) { return blocks.block_holding(d, at[d]); };
          ASSERT_EQ(blocks.rank_of({block(0), block(1), block(2)}), rank);
        });
      }
      ASSERT_EQ(std::ranges::count(owners, 1), std::ssize(owners));
    }
  }
}

TEST(Decomposition, UsesEveryRankWhereItCanAndKeepsRowsLong) {
  EXPECT_EQ(Decomposition({61, 53, 1}, 23, 2).ranks(), 23);
  EXPECT_EQ(Decomposition({128, 128, 128}, 4, 2).blocks(), (Index{1, 2, 2}));
  EXPECT_GT(Decomposition({1024, 1024, 1024}, 10007, 3).ranks(), 9800);
}

TEST(Spacing, AStretchedPatchJoinsBothNeighboursSmoothly) {
  const AxisSettings axis = lay_out_axis({{-9, -1, 30, Spacing::stretched},
                                          {-1, 1, 40, Spacing::uniform},
                                          {1, 4, 30, Spacing::stretched},
                                          {4, 40, 50, Spacing::log}});
  EXPECT_EQ(axis.faces[70], 1);
  EXPECT_NEAR(axis.faces[125], std::sqrt(160.0), 1e-13);
  for (int i = 1; i < axis.cells(); ++i) {
    EXPECT_NEAR(axis.widths[i] / axis.widths[i - 1], 1, 0.1) << i;
    EXPECT_NEAR(axis.faces[i + 1] - axis.faces[i], axis.widths[i], 1e-13);
  }
}

TEST(Metric, VolumesAreThoseOfTheSolids) {
  using std::numbers::pi;
  for (const auto& [grid, volume] : std::initializer_list<std::pair<const char*, double>>{
           {"grid={x3: {range: [0, 3], cells: 5, boundary: outflow}}", 3},
           {"grid={geometry: cylindrical, x1: {range: [1, 2], cells: 5, boundary: outflow}}",
            3 * pi},
           {"grid={geometry: spherical, x1: {range: [0, 1], cells: 5, boundary: reflective}}",
            4 * pi / 3},
           {"grid={geometry: spherical, x1: {range: [1, 2], cells: 5, spacing: log, boundary: "
            "outflow},"
            " x2: {range: [0, pi/2], cells: 3, boundary: [axis, equator]}}",
            14 * pi / 3}}) {
    const Block block({grid});
    EXPECT_NEAR(totals(block.mesh, block.state).mass, volume, 1e-14 * volume) << grid;
  }
}

TEST(Memory, TheOccasionalFieldsCoverColdGasAndShocks) {
  const Settings settings =
      problem({"scheme.integrator=rk3", "initial.p=1e-4", "initial.v=[random(1), random(2), 0]"});
  Simulation simulation(settings, one_block(settings), Communicator::self());
  for (int step = 0; step < 3; ++step) simulation.advance(1);
  const auto used = static_cast<int>(simulation.mesh().grid.pool().high_water());
  EXPECT_GT(used, field_count(settings));
  EXPECT_LE(used, field_count(settings) + occasional_field_count(settings));
}

TEST(Memory, TheEstimateCoversTheFieldsInUse) {
  for (const char* physics : {"physics={}", "physics={ohmic: {eta: rho}, ambipolar: {eta: x}}"}) {
    for (const char* divergence : {"scheme.divergence=ct", "scheme.divergence=glm"}) {
      for (const char* method : {"scheme.diffusion.method=rkg", "scheme.diffusion.method=expl"}) {
        const Settings settings =
            problem({physics, divergence, method, "scheme.integrator=rk3", "initial.B=[1, 1, 1]"});
        Simulation simulation(settings, one_block(settings), Communicator::self());
        simulation.advance(1);
        const auto used = static_cast<int>(simulation.mesh().grid.pool().high_water());
        EXPECT_LE(used, field_count(settings)) << physics << divergence << method;
        EXPECT_GE(used, 0.8 * field_count(settings)) << physics << divergence << method;
      }
    }
  }
}

TEST(Memory, TheEstimateCoversEveryFurtherTerm) {
  const char* everything =
      "physics={ohmic: {eta: rho}, ambipolar: {eta: rho, cap: rho}, hall: {eta: rho, cap: rho}, "
      "viscosity: {nu: p}, conduction: {kappa: p}, floors: {rho: 2}}";
  for (const char* physics :
       {"physics.hall.eta=rho", "physics.viscosity.nu=10*p",
        "physics.conduction={kappa: p, kappa_parallel: rho}",
        "physics.relaxation={temperature: 1, time: p}", "tracers={a: x, b: y}",
        "scheme.orbital_advection=true", everything}) {
    for (const char* method : {"scheme.diffusion.method=rkg", "scheme.diffusion.method=expl"}) {
      const Settings settings =
          problem({"grid.x2={range: [0, 1], cells: 4, boundary: periodic}", physics, method,
                   "scheme.integrator=rk3", "initial.B=[1, 1, 1]"});
      Simulation simulation(settings, one_block(settings), Communicator::self());
      simulation.advance(1);
      EXPECT_LE(simulation.mesh().grid.pool().high_water(), field_count(settings))
          << physics << method;
    }
  }
}

}  // namespace
}  // namespace mhd
