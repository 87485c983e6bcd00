// A small valid problem, for tests and benchmarks to change by overrides.
#pragma once

#include "boundary/conditions.hpp"
#include "driver/initial_state.hpp"

namespace mhd {

inline Settings problem(const std::vector<std::string>& overrides) {
  return read_settings(R"(grid:
  x1: {range: [0, 1], cells: 8, boundary: periodic}
initial: {rho: 1, p: 1}
time: {end: 1}
)",
                       "problem.yaml", overrides);
}

inline Decomposition one_block(const Settings& settings) {
  return {global_cells(settings.grid), 1, settings.scheme.ghosts()};
}

/// The problem's initial state on one rank, with its ghosts.
struct Block {
  explicit Block(const std::vector<std::string>& overrides)
      : settings(problem(overrides)),
        mesh(settings, one_block(settings), Communicator::self()),
        boundaries(mesh, FaceRule::centre),
        conditions(mesh, settings, boundaries),
        state(put_on_grid(mesh, boundaries, settings.initial, FaceRule::centre, 0)) {
    conditions.fill(state, 0);
  }

  Settings settings;
  Mesh mesh;
  Boundaries boundaries;
  Conditions conditions;
  State state;
};

}  // namespace mhd
