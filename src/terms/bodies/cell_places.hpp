// Where a block's cells lie in x, y and z, and the gas in them as the bodies see it.
#pragma once

#include "grid/tiles.hpp"
#include "state/cell_row.hpp"
#include "terms/bodies/space.hpp"

namespace mhd {

/// The gas of one cell. Its energies are those per volume.
struct Parcel {
  double rho = 0, volume = 0, magnetic = 0;
  Triple velocity{};
};

/// A cell, and its offset from a point.
struct NearCell {
  Index at;
  Triple offset;
};

/// What a kernel knows of the places.
class PlacesView {
 public:
  [[nodiscard]] constexpr const GridView& grid() const { return grid_; }
  [[nodiscard]] constexpr const Separable& volume() const { return volume_; }
  /// The offsets of a row's centroids from the nearest periodic image of a point.
  [[nodiscard]] MHD_INLINE auto offsets(const Periods& periods, const Index& start,
                                        const Triple& from) const {
    return [periods, from, x = row(start)](int i) {
      return periods.shortest(LaneVector{x[0](i) - from[0], x[1](i) - from[1], x[2](i) - from[2]});
    };
  }
  [[nodiscard]] constexpr Triple place(const Index& at) const { return pick(places_, at); }
  /// Along a storage axis.
  [[nodiscard]] constexpr const std::array<Separable, 3>& unit(int d) const { return units_[d]; }
  [[nodiscard]] constexpr Triple unit(int d, const Index& at) const { return pick(units_[d], at); }
  /// A cell's gas without its field.
  [[nodiscard]] MHD_INLINE Parcel motion(const StateView& state, const Index& at) const {
    Parcel gas{state.rho[at], volume_[at]};
    for (int d = 0; d < 3; ++d)
      gas.velocity = gas.velocity + (state.momentum[d][at] / gas.rho) * unit(d, at);
    return gas;
  }
  [[nodiscard]] MHD_INLINE Parcel parcel(const StateView& state, const Index& at) const {
    Parcel gas = motion(state, at);
    gas.magnetic = unpack(CentredFieldRow(grid_, staggered_, state.B, at).energy(0))[0];
    return gas;
  }
  /// The velocity that a cell's gas has at its periodic image nearest to a point.
  [[nodiscard]] MHD_INLINE Triple velocity_near(const Periods& periods, const Triple& point,
                                                const Parcel& gas, const Index& at) const {
    return gas.velocity - periods.boost(place(at) - point);
  }
  /// x, y and z of a row's centroids.
  [[nodiscard]] MHD_INLINE std::array<SeparableRow, 3> row(const Index& start) const {
    return {SeparableRow(places_[0], start), SeparableRow(places_[1], start),
            SeparableRow(places_[2], start)};
  }

 private:
  friend class CellPlaces;

  static constexpr Triple pick(const std::array<Separable, 3>& vector, const Index& at) {
    return {vector[0][at], vector[1][at], vector[2][at]};
  }

  GridView grid_;
  bool staggered_ = false;
  Separable volume_;
  std::array<Separable, 3> places_;
  std::array<std::array<Separable, 3>, 3> units_;
};

/// The host finds the few cells near a body from their places alone, and kernels run on such lists.
class CellPlaces : public PlacesView {
 public:
  CellPlaces(const Block& block, const Space& space);

  [[nodiscard]] const Space& space() const { return space_; }

  using Wanted = std::initializer_list<const View*>;
  /// The cells within a distance of a point, in the order in which they are stored. Their short
  /// rows lie far apart in memory, so it asks ahead for those of the fields that are `wanted`.
  [[nodiscard]] std::vector<NearCell> cells_within(const Triple& from, double radius,
                                                   Wanted wanted = {}) const;
  /// The gas of such cells, with its velocity near the point.
  [[nodiscard]] std::vector<Parcel> parcels(const State& state, std::span<const NearCell> cells,
                                            const Triple& point, bool with_field) const;

 private:
  [[nodiscard]] std::vector<NearCell> cartesian_cells_within(const Triple& from, double radius,
                                                             Wanted wanted) const;
  /// Whether the whole block, or a row of it, may have a cell within a distance of a point.
  [[nodiscard]] bool may_reach(const Triple& from, double radius, const Index* row) const;

  const Space& space_;
  /// The least and the greatest of each factor of the places.
  std::array<std::array<std::array<double, 2>, 3>, 3> ranges_{};
};

/// A field's values in some cells.
std::vector<double> values_in(const View& field, std::span<const NearCell> cells);

}  // namespace mhd
