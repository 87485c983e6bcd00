// Reconstruction of rows along one axis.
#pragma once

#include <span>
#include <vector>

#include "grid/lists.hpp"
#include "grid/wavefront.hpp"
#include "physics/reconstruction.hpp"
#include "state/block.hpp"

namespace mhd {

/// What the parts of a sweep are made from.
struct SweepSetup {
  const Block& block;
  const Settings& settings;
  Workspace::Supply supply;
  Lists& lists;
};

class Reconstructor {
 public:
  struct Source {
    int slot;
    Range range = Range::any;
    /// The values are means over the volume, or over what else extends along these axes.
    AxisSet span = kAllAxes;
  };

  Reconstructor() = default;
  Reconstructor(SweepSetup& setup, int axis);

  /// The values on the lower and upper faces of a run's cells; source n goes to slot n. A first
  /// source of one sign is taken for the density. Only straight lines can go without being
  /// `limited`.
  MHD_HOST_DEVICE void operator()(const RowBuffer& cells, std::span<const Source> sources,
                                  const Run& run, double* lower, double* upper,
                                  bool limited = true) const;

 private:
  int axis_ = 0;
  Reconstruction method_{};
  Limiter limiter_{};
  std::ptrdiff_t entries_ = 0;
  /// For each of the metric's weightings, and null on even cells.
  std::array<const double*, 3> weights_{};
  /// Which of them serves each span.
  std::array<int, kAllAxes + 1> weighting_{};
};

}  // namespace mhd
