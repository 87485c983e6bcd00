// Reconstruction of rows along one axis.
#pragma once

#include <span>
#include <vector>

#include "grid/wavefront.hpp"
#include "state/mesh.hpp"

namespace mhd {

class Reconstructor {
 public:
  struct Source {
    int slot;
    /// Density and pressure: means over the volume, which must stay positive. Vector components
    /// are means along the axis, which keeps one that grows with the radius exact.
    bool density = false;
  };

  Reconstructor(const Mesh& mesh, const SchemeSettings& scheme, int axis);

  /// The values on the lower and upper faces of a row's cells; source n goes to slot n.
  void operator()(const RowRing& cells, std::span<const Source> sources, const Index& start,
                  int count, double* lower, double* upper) const;

  /// What a kernel needs for one variable; `step` is 0 where all lanes share their weights.
  struct Stencil {
    std::array<const double*, 5> cells;
    const double* weights;
    std::ptrdiff_t weight_pitch, step;
  };

 private:
  using Kernel = void (*)(const Stencil&, int count, double* lower, double* upper);
  struct Table {
    Kernel kernel = nullptr;
    std::vector<double> weights;
  };

  [[nodiscard]] Table make_table(const Mesh& mesh, const SchemeSettings& scheme,
                                 bool density) const;

  int axis_;
  int reach_;
  std::ptrdiff_t entries_;
  std::array<Table, 2> tables_;
};

}  // namespace mhd
