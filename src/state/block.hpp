// One box of the grid, with all that a kernel needs to know: its cells, its metric, and the kind of
// state on it. A block knows nothing of ranks, and of other blocks only where their levels differ.
#pragma once

#include "grid/borders.hpp"
#include "grid/metric.hpp"
#include "grid/poles.hpp"
#include "grid/rings.hpp"
#include "grid/sampler.hpp"
#include "grid/workspace.hpp"
#include "state/state.hpp"

namespace mhd {

/// What the blocks of a rank have in common.
struct Commons {
  /// The bad values of formulas.
  FaultLog faults;
  Workspace workspace;
  Evaluators evaluators;
  /// If the memory would not hold what cold gas needs: the message, which all ranks have.
  std::string no_room_for_cold_gas;
};

struct Block {
  Block(const Settings& settings, int ghosts, const Box& cells, Commons& commons, size_t index,
        Level level = {})
      : grid(settings.grid, ghosts, cells, level),
        metric(grid),
        model{settings.physics.ideal(),
              settings.scheme.staggered(),
              settings.physics.gamma,
              static_cast<int>(settings.variables.of(Kind::tracer).size()),
              settings.physics.shearing_box.value_or(ShearingBox{}).shear(),
              settings.physics.barotrope.get(),
              &settings.variables},
        poles(grid, metric),
        rings(grid, metric),
        sampler(grid, metric, commons.faults, commons.evaluators),
        workspace(commons.workspace),
        index(index) {}
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;
  ~Block() = default;

  /// In a shearing box: v_y of the orbit at the upper radial boundary, less that at the lower.
  [[nodiscard]] double shear_speed() const {
    return model.shear * (grid.axis(0).faces.back() - grid.axis(0).faces.front());
  }

  /// Of the cells along axis d, as far as it limits the step.
  [[nodiscard]] const Separable& inverse_width(int d) const { return rings.inverse_width(d); }
  /// If it has values: the width along the azimuth at a location, over the one that limits the
  /// step.
  [[nodiscard]] const View& narrowness(AxisSet location) const {
    return rings.cutoff(location).share;
  }

  Grid grid;
  Metric metric;
  Model model;
  Poles poles;
  Rings rings;
  Sampler sampler;
  Workspace& workspace;
  Borders borders;
  /// Its place in a PerBlock.
  size_t index;
};

}  // namespace mhd
