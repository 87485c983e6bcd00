// From faces to the electric field on edges, for constrained transport.
#pragma once

#include "boundary/poles.hpp"
#include "hyperbolic/walls.hpp"

namespace mhd {

class EdgeSweep {
 public:
  EdgeSweep(const Tile& tile, const Poles& poles);

  void add_tasks(std::vector<RowTask>& tasks);

  /// The field that each edge on the axis found for itself.
  [[nodiscard]] const Field& axis_emf(int side) const { return axis_emf_[side]; }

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
  void contact(int a, const Index& start, int count) const;
  void upwind(int a, const Index& start, int count) const;
  [[nodiscard]] Arm reconstruct_arm(int a, int arm, const Index& start, int count) const;

  const Tile& tile_;
  const Poles& poles_;
  Walls walls_;
  std::array<std::array<RowRing, 2>, 3> upper_;
  std::shared_ptr<double> scratch_;
  std::array<Field, 2> axis_emf_;
};

}  // namespace mhd
