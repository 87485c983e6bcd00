// The gas beyond the open boundaries of a block: that of the last cells at the start of the run,
// and how its profile goes on into the ghost cells.
#pragma once

#include "grid/lists.hpp"
#include "state/block.hpp"

namespace mhd {

/// `rho` to `B` are the last cell's. `steepness` is the share by which the density, the pressure or
/// the area of the faces changes from one cell to the next. For each layer of ghosts follows the
/// rise of the first eight from the last cell to there, which for `rho` and `p` is that of the
/// logarithm.
namespace ambient_slot {
enum : int { rho, p, v, B = v + 3, steepness = B + 3 };
constexpr int rise(int layer, int slot) { return 1 + steepness * layer + slot; }
}  // namespace ambient_slot

/// What a kernel knows of one boundary's.
struct AmbientView {
  constexpr explicit operator bool() const { return !cells.empty(); }
  /// The place of a point's line across the boundary among the `cells`, and in each slot.
  [[nodiscard]] constexpr std::ptrdiff_t place(const Index& at) const {
    return (at[0] - first[0]) * strides[0] + (at[1] - first[1]) * strides[1] +
           (at[2] - first[2]) * strides[2];
  }
  [[nodiscard]] constexpr double* slot(int number) const { return &values[number * cells.size()]; }

  int axis = 0, side = 0;
  /// The last cells, also before the ghosts of the other axes, and then some to fill a vector. In a
  /// corner, both boundaries go by the cell within the grid, since the field of the ghost beside
  /// that only closes the divergence.
  std::span<const Index> cells{};
  Index first{};
  std::array<std::ptrdiff_t, 3> strides{};
  std::span<double> values{};
};

class AmbientBoundary : public AmbientView {
 public:
  /// From a state with its ghosts.
  AmbientBoundary(const Block& block, const State& state, int axis, int side);

 private:
  Lists lists_;
};

using Ambient = std::vector<AmbientBoundary>;

Ambient ambient_of(const Block& block, const State& state);

}  // namespace mhd
