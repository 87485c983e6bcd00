// Makes what leaves a shearing box through one radial end equal to what enters through the other.
// The sweep computes each end for itself; this records both, and mends the new state by half of
// their difference (Gressel & Ziegler 2007; Stone & Gardiner 2010).
#pragma once

#include "boundary/shear.hpp"
#include "hyperbolic/update.hpp"

namespace mhd {

class Seam {
 public:
  Seam(const Tile& tile, Shear& shear, const Update& update);

  void begin();
  void add_tasks(std::vector<RowTask>& tasks);
  /// After the last tile.
  void mend();

 private:
  [[nodiscard]] Box flux_box() const;
  void record_emf(int side, int a, const Index& at) const;
  void boost_fluxes(double* fluxes, double speed) const;

  const Tile& tile_;
  Shear& shear_;
  const Update& update_;
  Shear::Sheets own_, other_, emf_;
};

}  // namespace mhd
