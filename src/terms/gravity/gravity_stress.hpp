// How far the pull of self-gravity on one block is from the divergence of a stress that the levels
// share.
//
// Along an axis with equal cells, the Laplacian of the potential times its slope is exactly the
// divergence of a stress (Mullen, Hanawa & Gammie 2021). Two things are left over: the stresses of
// two levels differ on their border, and the Laplacian is not quite the density. All forces here
// come with their lever arm, so that along phi they are torques.
#pragma once

#include "levels/level_register.hpp"
#include "terms/gravity/gravity_sweep.hpp"

namespace mhd {

/// What the kernels of the stress know of a block.
struct StressWeights {
  GridView grid;
  double four_pi_g;
  Separable volume;
  std::array<Separable, 3> area{}, conductance{}, lever{};
  std::array<std::array<AxisTable, 2>, 3> slope{};
  std::array<AxisTable, 3> gaps{};
};

class GravityStress {
 public:
  /// Over some cells, along one axis.
  struct Sums {
    /// The momentum that they have at a unit speed.
    double inertia = 0;
    /// The pull on them, and the part of it that no stress accounts for.
    double force = 0, unbalanced = 0;
  };
  /// A potential with one whole layer of ghosts. It is that of the density less `mean`.
  struct Gas {
    View density, potential;
    double mean = 0;
  };
  /// A brick of the block, with its place among all leaves.
  struct Part {
    size_t number;
    Box cells;
  };

  GravityStress(const Block& block, double G);

  [[nodiscard]] const LevelRegister& borders() const { return borders_; }
  /// Notes the stresses on the borders with other levels.
  void record(const Gas& gas) const;
  /// Once the domain has compared those: sets the parts' sums, among those of all leaves for one
  /// axis after the other. They have the same bits in any block that holds these cells.
  void sum(const Gas& gas, std::span<const Part> parts, std::span<Sums> sums) const;

 private:
  const Block& block_;
  StressWeights weights_;
  LevelRegister borders_;
};

}  // namespace mhd
