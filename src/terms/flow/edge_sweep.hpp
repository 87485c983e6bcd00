// From faces to the electric field on edges, for constrained transport.
#pragma once

#include "terms/flow/walls.hpp"

namespace mhd {

class EdgeSweep {
 public:
  EdgeSweep(const Tile& tile, const Walls& walls);

  void add_tasks(std::vector<RowTask>& tasks);

 private:
  /// The two faces of one orientation that meet at a row of edges, and the values on the edges
  /// that are reconstructed from each.
  struct Arm {
    const double* below;
    const double* above;
    const double* from_below;
    const double* from_above;
  };

  void edges(int a, const Index& start, int count) const;
  void from_one_face(int a, const Index& start, int count) const;
  template <int A>
  void contact(const Index& start, int count) const;
  void upwind(int a, const Index& start, int count) const;
  [[nodiscard]] Arm reconstruct_arm(int a, int arm, const Index& start, int count) const;

  const Tile& tile_;

  const Walls& walls_;
  std::array<std::array<RowBuffer, 2>, 3> upper_;
  double* scratch_;
};

}  // namespace mhd
