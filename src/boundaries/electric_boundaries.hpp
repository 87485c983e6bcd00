// The boundaries of a block on which the problem prescribes the electric field.
#pragma once

#include "grid/lists.hpp"
#include "grid/loop.hpp"
#include "state/block.hpp"

namespace mhd {

/// What a kernel knows of them.
struct GivenElectric {
  struct End {
    int axis, side;
    AxisSet given;
    /// The index of its faces.
    int plane;
    /// In storage order, and as the kernels count it, which may be in a mirror.
    VectorView values{};
  };

  [[nodiscard]] constexpr bool any() const { return !ends.empty(); }

  /// Writes `factor` times the field to those of a row of edges along axis a that lie in a
  /// boundary.
  MHD_INLINE void set_edges(int a, const Index& start, int count, double factor,
                            double* row) const {
    for (const End& end : ends) {
      if (!has(end.given, a)) continue;
      for_each(intersection(points(end, edge(a)), row_in_plane(start, count, end.axis, end.plane)),
               [&](const Index& at) { row[at[0] - start[0]] = factor * end.values[a][at]; });
    }
  }

  /// Calls `visit(face, side, a, E along a)` for those of a row of faces normal to d that do, and
  /// for each component that is given.
  template <class Visit>
  MHD_INLINE void for_faces(int d, const Run& run, const Visit& visit) const {
    for (const End& end : ends) {
      if (end.axis != d) continue;
      for_each(intersection(points(end, face(d)), run.in_plane(d, end.plane)),
               [&](const Index& at) {
                 for (const int a : {next(d), after_next(d)}) {
                   const Index beside = moved(at, 3 - a - d, has(present, 3 - a - d) ? 1 : 0);
                   if (has(end.given, a))
                     visit(at, end.side, a, (end.values[a][at] + end.values[a][beside]) / 2);
                 }
               });
    }
  }

  [[nodiscard]] constexpr Box points(const End& end, AxisSet location) const {
    return closed(cells, location & present).layer(end.axis, end.plane);
  }

  std::span<End> ends;
  Box cells;
  AxisSet present = 0;
};

class ElectricBoundaries : public GivenElectric {
 public:
  /// For one of the terms that move the field. Where it does not `supply` a boundary's, it has
  /// none.
  ElectricBoundaries(const Block& block, const std::function<bool(const SideSettings&)>& supplies);

  void set_time(double time);

 private:
  Lists lists_;
  /// Three for each end.
  std::vector<CachedSample> samples_;
};

}  // namespace mhd
