// Conducting walls. The electric field along such a wall is zero, so the gas is tied to it where
// the field threads it, and slips elsewhere. Ghost cells only know of slip, as viscosity needs.
#pragma once

#include "hyperbolic/riemann_rows.hpp"
#include "hyperbolic/tile.hpp"

namespace mhd {

class Walls {
 public:
  explicit Walls(const Tile& tile);

  /// In a row of primitive variables, reverses the velocity along the wall in the ghost cells
  /// behind threaded faces.
  void tie_ghosts(const Index& start, int count) const;
  /// Sets the stress along the wall on its threaded faces in a row.
  void set_stress(int d, const Index& start, const RiemannRow& row) const;
  /// Zeroes the electric field on those of a row of edges along axis a that lie in a wall.
  void ground_edges(int a, const Index& start, int count) const;

 private:
  struct Wall {
    int axis, side;
    /// The index of its faces.
    int at;
  };

  /// In a shearing box a wall moves with the orbits. This is its velocity along y in the frame of
  /// the sweep.
  [[nodiscard]] double drift(const Index& at) const;

  const Tile& tile_;
  std::vector<Wall> walls_;
};

}  // namespace mhd
