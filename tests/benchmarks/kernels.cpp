// The time of each kernel for one face or cell: rows that stay in the cache, and whole passes.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "../unit/problem.hpp"
#include "grid/operators.hpp"
#include "mhd/random.hpp"
#include "terms/flow/flow_sweep.hpp"
#include "terms/magnetic/magnetic_term.hpp"

namespace mhd {
namespace {

template <class Work>
void measure(benchmark::State& timer, double items, const Work& work) {
  while (timer.KeepRunning()) work();
  using benchmark::Counter;
  timer.counters["each"] = Counter(items, Counter::kIsIterationInvariantRate | Counter::kInvert);
}

std::shared_ptr<double> random_rows(int seed) {
  std::shared_ptr<double> rows = allocate(side_slot::count * kPitch);
  for (int i = 0; i < side_slot::count * kPitch; ++i)
    rows.get()[i] = 0.5 + random_number(seed, i, 0, 0);
  return rows;
}

void riemann(benchmark::State& timer, Riemann solver, Emf emf, bool ideal) {
  const std::array rows{random_rows(1), random_rows(2), random_rows(3), random_rows(4),
                        random_rows(5)};
  const RiemannRow row{{{}, kTileWidth},
                       0,
                       rows[0].get(),
                       rows[1].get(),
                       rows[2].get(),
                       rows[3].get(),
                       rows[4].get(),
                       {ideal, true, 5.0 / 3},
                       1,
                       1};
  measure(timer, kTileWidth, [&] { solve(solver, emf, row); });
}

void reconstruct(benchmark::State& timer, const char* method) {
  const Start start({fmt::format("scheme.reconstruction={}", method)});
  Lists lists;
  const Block& block = start.domain.any();
  SweepSetup setup{block, start.settings, block.workspace.for_kernel("benchmark"), lists};
  const RowBuffer cells(setup.supply, {{}, {kTileWidth, 1, 1}}, 1, kPitch, {});
  std::copy_n(random_rows(1).get(), kPitch, cells.at({}));
  const Reconstructor kernel(setup, 0);
  const std::array sources{Reconstructor::Source{0}};
  const auto faces = allocate(2 * kPitch);
  measure(timer, kTileWidth, [&] {
    kernel(cells, sources, {{}, kTileWidth}, faces.get(), faces.get() + kPitch);
  });
}

/// A smooth flow with all components, on a periodic box of the benchmark's dimensions and size.
std::vector<std::string> vortex(const benchmark::State& timer, const char* change) {
  std::vector<std::string> overrides{
      "initial={rho: 2, p: 1, v: [-sin(y), sin(x), sin(z)], A: [sin(y + z), 0, cos(y) + "
      "cos(2*x)/2]}"};
  for (int axis = 1; axis <= timer.range(0); ++axis) {
    overrides.push_back(fmt::format("grid.x{}={{range: [-pi, pi], cells: {}, boundary: periodic}}",
                                    axis, timer.range(1)));
  }
  overrides.emplace_back(change);
  return overrides;
}

void hyperbolic_stage(benchmark::State& timer, const char* scheme) {
  const Start start(vortex(timer, scheme));
  const Block& block = start.domain.any();
  FlowSweep sweep(block, start.settings);
  const State& from = start.states[block];
  const State out = new_state(block.grid, block.model);
  measure(timer, start.domain.cells(), [&] {
    sweep.advance({from, from, from, out}, {.dt = 1e-4});
  });
}

void diffusion_stage(benchmark::State& timer, const char* physics) {
  Start start(vortex(timer, physics));
  MagneticDiffusion diffusion(start.conditions, {},
                              {start.settings.physics.ohmic, start.settings.physics.ambipolar});
  diffusion.take(start.states);
  diffusion.restart(0);
  const auto stage = [&] { diffusion.stage({0.5, 0.25, 1e-9, 1e-9, 0}, 0, 0); };
  for (int warm = 0; warm < 3; ++warm) stage();
  measure(timer, start.domain.cells(), stage);
}

/// The machine's own limits: one vector operation among many independent ones.
template <class Operation>
void arithmetic(benchmark::State& timer, Operation operation) {
  std::array<Lanes, 12> values;
  for (size_t n = 0; n < values.size(); ++n)
    values[n] = 1.5 + random_number(0, static_cast<double>(n), 0, 0);
  constexpr int kRepeats = 100;
  measure(timer, kRepeats * values.size(), [&] {
    std::array local = values;
    for (int n = 0; n < kRepeats; ++n) unroll<12>([&](auto v) { local[v] = operation(local[v]); });
    values = local;
    benchmark::DoNotOptimize(values);
  });
}

/// One byte of a pass that reads two large arrays and writes a third.
void memory(benchmark::State& timer) {
  const Box row{{}, {1 << 24, 1, 1}};
  const VectorField arrays{Field(row), Field(row), Field(row)};
  measure(timer, 3.0 * sizeof(double) * row.size(0),
          [&] { add_scaled(arrays[0], 2, arrays[1], arrays[2], row); });
}

/// The library has moved the argument's type to another namespace.
constexpr auto kSizes = [](auto* benchmark) {
  benchmark->Args({2, 512})->Args({3, 128})->Unit(benchmark::kMillisecond);
};

BENCHMARK_CAPTURE(arithmetic, multiply, [](const Lanes& x) { return x * (1 + 1e-12); });
BENCHMARK_CAPTURE(arithmetic, divide, [](const Lanes& x) { return 3.1 / x; });
BENCHMARK_CAPTURE(arithmetic, root, [](const Lanes& x) { return sqrt(x + 1.1); });
BENCHMARK(memory);
BENCHMARK_CAPTURE(riemann, hll, Riemann::hll, Emf::uct_hll, true);
BENCHMARK_CAPTURE(riemann, hlld, Riemann::hlld, Emf::uct_contact, true);
BENCHMARK_CAPTURE(riemann, hlld_uct_hlld, Riemann::hlld, Emf::uct_hlld, true);
BENCHMARK_CAPTURE(riemann, hlld_isothermal, Riemann::hlld, Emf::uct_contact, false);
BENCHMARK_CAPTURE(riemann, roe, Riemann::roe, Emf::uct_hll, true);
BENCHMARK_CAPTURE(reconstruct, linear, "linear");
BENCHMARK_CAPTURE(reconstruct, parabolic, "parabolic");
BENCHMARK_CAPTURE(reconstruct, wenoz, "wenoz");
BENCHMARK_CAPTURE(hyperbolic_stage, linear, "scheme.reconstruction=linear")->Apply(kSizes);
BENCHMARK_CAPTURE(hyperbolic_stage, parabolic, "scheme.reconstruction=parabolic")->Apply(kSizes);
BENCHMARK_CAPTURE(diffusion_stage, ohmic, "physics.ohmic.eta=1")->Apply(kSizes);
BENCHMARK_CAPTURE(diffusion_stage, both, "physics={ohmic: {eta: 1}, ambipolar: {eta: 1/rho}}")
    ->Apply(kSizes);

}  // namespace
}  // namespace mhd

int main(int argc, char** argv) {
  const mhd::MpiSession session;
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
