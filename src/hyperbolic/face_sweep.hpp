// From cells to fluxes: primitive variables, reconstruction and Riemann solver. One code serves
// all directions, which differ in the rows that they read and the order of the components.
#pragma once

#include "hyperbolic/riemann_rows.hpp"
#include "hyperbolic/tile.hpp"

namespace mhd {

class FaceSweep {
 public:
  FaceSweep(const Tile& tile, const Settings& settings);

  void add_tasks(std::vector<RowTask>& tasks);

 private:
  void primitives(const Index& start, int count) const;
  void faces(int d, const Index& start, int count) const;
  void redo_at_first_order(int d, const Index& start, const RiemannRow& row) const;

  const Tile& tile_;
  RiemannKernel solver_, safe_solver_;
  /// c^2 if it is a constant, else 0.
  double sound_squared_;
  std::array<std::vector<Reconstructor::Source>, 3> sources_;
  /// The upper states wait here for the next cell along each axis.
  std::array<RowRing, 3> upper_;
  std::shared_ptr<double> scratch_;
};

}  // namespace mhd
