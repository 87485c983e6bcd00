// What every part of the solver needs to know: the block, its metric, and the kind of state on it.
#pragma once

#include "grid/metric.hpp"
#include "grid/sampler.hpp"
#include "state/state.hpp"

namespace mhd {

struct Mesh {
  Mesh(const Settings& settings, const Decomposition& decomposition,
       const Communicator& communicator)
      : grid(settings.grid, settings.scheme.ghosts(), decomposition, communicator),
        metric(grid),
        model{settings.physics.ideal(), settings.scheme.staggered(), settings.physics.gamma,
              static_cast<int>(settings.physics.tracers.size()),
              settings.physics.shearing_box.value_or(ShearingBox{}).shear()},
        tracer_names(settings.physics.tracers),
        sampler(grid, metric, faults) {}
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  ~Mesh() = default;

  [[nodiscard]] const Communicator& communicator() const { return grid.communicator(); }
  /// In a shearing box: v_y of the orbit at the upper radial end, less that at the lower.
  [[nodiscard]] double shear_speed() const {
    return model.shear * (grid.axis(0).faces.back() - grid.axis(0).faces.front());
  }

  Grid grid;
  Metric metric;
  Model model;
  std::vector<std::string> tracer_names;
  FaultLog faults;
  Sampler sampler;
};

}  // namespace mhd
