// From faces to the electric field on edges, for constrained transport.
#pragma once

#include "terms/flow/walls.hpp"

namespace mhd {

class EdgeSweep {
 public:
  EdgeSweep(SweepSetup& setup, const Tile& tile);

  void add_tasks(const Tile& tile, const Walls& walls, std::vector<RowTask>& tasks);

  /// The kernels of the upwind schemes, for the edges along a. The first reconstructs the velocity
  /// and the field from the faces of one orientation, an arm, to the edges.
  MHD_HOST_DEVICE void reconstruct_arm(const Run& run, const Tile& tile, int a, int arm) const;
  MHD_HOST_DEVICE void upwind(const Run& run, const Tile& tile, int a) const;

 private:
  /// Each has the two variables of an arm. The upper ones wait for the next face.
  std::array<RowBuffer, 2> lower_;
  std::array<std::array<RowBuffer, 2>, 3> upper_;
  RowBuffer flags_;
};

}  // namespace mhd
