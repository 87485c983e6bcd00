// Keeps gas on a refined mesh from pushing itself.
//
// The part of the pull that is not the divergence of a stress is of second order, but does not add
// up to zero. To take it off where it arises would divide a stress by a density, which can be tiny
// there. So the gas whose field it is takes it back: each brick a share that goes as its pull on
// that place. This recoil is a small part of the acceleration everywhere, and each of several
// clumps keeps its own momentum.
#pragma once

#include "grid/lists.hpp"
#include "mesh/ghosts.hpp"
#include "terms/gravity/brick_pyramid.hpp"
#include "terms/gravity/gravity_stress.hpp"

namespace mhd {

/// Everything is collective.
class SelfForce {
 public:
  /// A block's recoil, with what owns its values.
  struct Recoil {
    GravitySweep::Recoil view{};
    Lists rows{};
    VectorField acceleration{};
  };
  using Recoils = PerBlock<Recoil>;

  /// For a mesh with levels.
  explicit SelfForce(Ghosts& ghosts);

  /// For a density and its potential.
  [[nodiscard]] Recoils recoils(const Fields& density, const Fields& potential) const;

 private:
  using Part = GravityStress::Part;

  [[nodiscard]] Recoil recoil_of(const Block& block,
                                 const std::array<std::vector<double>, 3>& along) const;
  [[nodiscard]] std::vector<BrickPyramid::Leaf> describe_leaves() const;
  [[nodiscard]] std::vector<double> recoils_along(int d,
                                                  std::span<const GravityStress::Sums> sums) const;

  Ghosts& ghosts_;
  const Domain& domain_;
  size_t leaves_;
  PerBlock<std::vector<Part>> parts_;
  PerBlock<std::unique_ptr<GravityStress>> stresses_;
  std::optional<BrickPyramid> pyramid_;
};

}  // namespace mhd
