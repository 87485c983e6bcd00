// What the sweep does at conducting walls, and where the electric field is given.
//
// The electric field along a wall is zero, so the gas is tied to it where
// the field threads it, and slips elsewhere. Ghost cells only know of slip, as viscosity needs.
#pragma once

#include "terms/flow/riemann_rows.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class Walls {
 public:
  explicit Walls(SweepSetup& setup);

  /// Whether the block has any wall, or an end with an electric field.
  [[nodiscard]] constexpr bool any(const Tile& tile) const {
    return !walls_.empty() || tile.electric.any();
  }

  /// In a row of primitive variables, reverses the velocity along the wall in the ghost cells
  /// behind threaded faces.
  MHD_HOST_DEVICE void tie_ghosts(const Tile& tile, const Run& run) const;
  /// Gas that rests on a wall has a gradient there, which its mirror image would flatten. This
  /// gives the faces of the first cell the density and the pressure of an exponential through two
  /// `cells`, and the field along the wall of a straight line.
  MHD_HOST_DEVICE void stratify(const Tile& tile, int d, const Run& run, const RowBuffer& cells,
                                std::span<const Reconstructor::Source> sources, double* left,
                                double* right) const;
  /// For a predictor of first order, the same profile goes on into the ghost. The wall then has
  /// the error of the other faces, which cancels in the cell; the corrector keeps the mass.
  MHD_HOST_DEVICE void stratify_ghosts(const Tile& tile, int d, const Run& run,
                                       std::span<const Reconstructor::Source> sources) const;
  /// Sets the stress along the wall on its threaded faces in a row, and the stress and the energy
  /// that a prescribed electric field brings.
  MHD_HOST_DEVICE void set_stress(const Tile& tile, const RiemannRow& row) const;
  /// Zeroes the electric field on those of a row of edges along axis a that lie in a wall, or
  /// sets the one that is prescribed.
  MHD_HOST_DEVICE void ground_edges(const Tile& tile, int a, const Run& run) const;

 private:
  struct Wall {
    int axis, side;
    /// The index of its faces.
    int at;
    /// Whether a force can press the gas against it.
    bool loaded;
  };

  /// Calls `visit(place in the row, side, first cell, second cell)` for those of a row of faces
  /// that lie `depth` cells from a loaded wall.
  template <class Visit>
  MHD_HOST_DEVICE void for_loaded(int d, const Run& run, int depth, const Visit& visit) const;
  std::span<const Wall> walls_;
};

}  // namespace mhd
