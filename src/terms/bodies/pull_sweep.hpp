// The gravity between the bodies and the gas of one block. Each cell and each body pull on one
// another with the same force, so momentum is conserved.
#pragma once

#include "grid/order_free_sum.hpp"
#include "terms/bodies/cell_places.hpp"

namespace mhd {

/// A body or an image of it, as the gas sees it.
struct Source {
  Image image;
  Triple position{}, velocity{};
  /// Its mass once it has grown; and that with which it pulls, times G.
  double mass = 0, strength = 0;
  /// Plummer's length, and the radius of the core in which it is smoothed besides.
  double softening = 0, core = 0;
  /// No gas feels more than a few times the pull of a point mass at this distance.
  double reach = 0;
  /// Within which it accretes; and the same, but large enough to hold a cell.
  double given_radius = 0, radius = 0;
  /// Whether it takes up gas that is thinner than a sink's, and all that leaves through the inner
  /// radius.
  bool drains = false, fills_hole = false;
  /// The largest width of its cell, and whether it lies within the grid.
  double width = 0;
  bool inside = false;
  /// As a body has it.
  double rod_length = 0;
  /// If it does not feel the gas's mean around an axis along z: a point on that.
  std::optional<Triple> axis{};
};

/// The components of a force, as the result of a reduction. All three have the same size.
struct ForceSums : std::array<OrderFreeSum, 3> {
  ForceSums() = default;
  explicit ForceSums(const OrderFreeSum& empty) : array{empty, empty, empty} {}

  MHD_INLINE void add(const ForceSums& more) {
    for (size_t c = 0; c < 3; ++c) (*this)[c].add(more[c]);
  }
};

/// The gas's acceleration along x, y and z. If there are `sums`, it adds to those of each source
/// the mass of the cells times their offset over its cube.
VectorField pull_on_gas(const Block& block, const CellPlaces& places,
                        const std::vector<Source>& sources, const Field& rho,
                        std::span<ForceSums> sums);

/// Adds to the first two sums what those would be if each cell were spread over its ring around the
/// source's axis: away from that axis, and along z. If z is periodic, the cell is spread along that
/// too.
void pull_of_rings(const Block& block, const CellPlaces& places, const Source& source,
                   const Field& rho, ForceSums& sums);

/// What a stage has for the forces on one block.
struct Push {
  StateView from, out;
  VectorView mass_flux;
  /// If it has values: the velocity along the azimuth that the mass fluxes leave out.
  View orbit;
  double dt;
};

/// Applies an acceleration, and a uniform one. The work is done on the mass fluxes, so gas that
/// does not move is not heated.
void push_gas(const Block& block, const CellPlaces& places, const VectorField& acceleration,
              const Triple& uniform, const Push& push);

}  // namespace mhd
