// Adds the force and the work of a potential in the cells to one block's state.
#pragma once

#include "grid/stencils.hpp"
#include "state/block.hpp"

namespace mhd {

/// The weights of the potential's differences across the cells' lower (0) or upper (1) faces in its
/// derivative by the coordinate d, at their centroids.
AxisTable slope_weights(const Block& block, int d, int side);

class GravitySweep {
 public:
  /// An acceleration besides the potential's; see terms/gravity/self_force.hpp. Rows of cells in
  /// the same bricks share a row of it.
  struct Recoil {
    [[nodiscard]] constexpr Index place(const Index& cell) const {
      return {cell[0], rows[0][cell[1]], rows[1][cell[2]]};
    }

    /// The number of that for each cell along axis 1, and along axis 2.
    std::array<std::span<const int>, 2> rows{};
    /// It may have no values.
    VectorView acceleration{};
  };
  /// The gas is accelerated for that long.
  struct Pull {
    double dt = 0;
    View density{}, potential{};
    Recoil recoil{};
  };
  /// Mass flows at these rates, for that long, through the potential `now` plus `share` times
  /// `before`.
  struct Work {
    double dt = 0;
    VectorView mass_flux{};
    View now{}, before{};
    double share = 0;
  };

  explicit GravitySweep(const Block& block);

  /// Potentials need the ghosts that share a face with a cell. The force also works on the `orbit`,
  /// if that has values, which the mass fluxes leave out.
  void add(std::span<const Pull> pulls, std::span<const Work> works, const View& orbit,
           const State& state) const;
  /// Its kernel.
  MHD_HOST_DEVICE void add_along(const Run& run, std::span<const Pull> pulls,
                                 std::span<const Work> works, View orbit,
                                 const StateView& state) const;

 private:
  MHD_HOST_DEVICE void add_pull(const Run& run, const Pull& pull, int d, const View& orbit,
                                const StateView& state) const;
  template <bool Uniform>
  MHD_HOST_DEVICE void add_work(const Run& run, const Work& work, int d, double* energy) const;

  GridView grid_;
  std::array<Difference, 3> divergence_;
  /// For each axis, and the differences of the potential across a cell's lower and upper face:
  /// their weights in its slope at the centroid, and the shares of them that lie within the cell.
  std::array<std::array<Separable, 2>, 3> slope_, within_;
};

}  // namespace mhd
