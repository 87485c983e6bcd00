// One Runge-Kutta stage of ideal MHD, as a single pass over the block, tile by tile.
#pragma once

#include "boundary/boundaries.hpp"
#include "hyperbolic/edge_sweep.hpp"
#include "hyperbolic/face_sweep.hpp"
#include "hyperbolic/seam.hpp"

namespace mhd {

class Hyperbolic {
 public:
  /// Collective.
  Hyperbolic(const Mesh& mesh, const Settings& settings, Boundaries& boundaries);

  /// Evaluates gravity, so that bad values are found.
  void set_time(double time) { update_.set_time(time); }

  /// Needs the ghosts of `stage.from`, and leaves those of `stage.out` undefined.
  void advance(const Stage& stage);

 private:
  const Poles& poles_;
  Box largest_;
  Tile tile_;
  FaceSweep faces_;
  EdgeSweep edges_;
  Update update_;
  Seam seam_;
};

}  // namespace mhd
