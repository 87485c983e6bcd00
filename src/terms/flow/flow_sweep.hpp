// One Runge-Kutta stage of ideal MHD, as a single pass over a block, tile by tile.
#pragma once

#include "terms/flow/edge_sweep.hpp"
#include "terms/flow/face_sweep.hpp"
#include "terms/flow/shared_rows.hpp"
#include "terms/flow/update.hpp"

namespace mhd {

class FlowSweep {
 public:
  FlowSweep(const Block& block, const Settings& settings)
      : FlowSweep(SweepSetup{block, settings, block.workspace.for_kernel("flow"), lists_}) {}

  /// Evaluates gravity and the electric field on the boundaries, so that bad values are found.
  void set_time(double time) {
    update_.set_time(gravity_, time);
    electric_.set_time(time);
  }

  /// Leaves the ghosts of the result undefined. The fields must stay until it is corrected.
  void advance(const StageStates& states, const FlowStage& stage,
               std::span<const AmbientBoundary> ambient = {});

  [[nodiscard]] const SharedRows& shared() const { return shared_; }

 private:
  explicit FlowSweep(SweepSetup setup);
  void filter_rings(const VectorField& edges, const VectorField& field) const;

  const Block& block_;
  Lists lists_;
  GivenGravity gravity_;
  ElectricBoundaries electric_;
  Box largest_;
  Tile tile_;
  FaceSweep faces_;
  EdgeSweep edges_;
  Update update_;
  SharedRows shared_;
};

}  // namespace mhd
