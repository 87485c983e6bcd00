#include "terms/bodies/cell_places.hpp"
#include "base/prefetch.hpp"

namespace mhd {
namespace {

/// A factor of a product, as a function of one of x1, x2 and x3.
enum Factor { zero, one, itself, sine, cosine, minus_sine };
using Product = std::array<Factor, 3>;
using Products = std::array<Product, 3>;
constexpr Product kZero{zero, one, one};
constexpr Product kOne{one, one, one};

/// The unit vectors along x1, x2 and x3, and then the position.
std::array<Products, 4> vectors_of(Geometry geometry) {
  if (geometry == Geometry::cartesian) {
    return {Products{kOne, kZero, kZero}, Products{kZero, kOne, kZero},
            Products{kZero, kZero, kOne},
            Products{{{itself, one, one}, {one, itself, one}, {one, one, itself}}}};
  }
  if (geometry == Geometry::cylindrical) {
    return {Products{{{one, cosine, one}, {one, sine, one}, kZero}},
            Products{{{one, minus_sine, one}, {one, cosine, one}, kZero}},
            Products{kZero, kZero, kOne},
            Products{{{itself, cosine, one}, {itself, sine, one}, {one, one, itself}}}};
  }
  return {Products{{{one, sine, cosine}, {one, sine, sine}, {one, cosine, one}}},
          Products{{{one, cosine, cosine}, {one, cosine, sine}, {one, minus_sine, one}}},
          Products{{{one, one, minus_sine}, {one, one, cosine}, kZero}},
          Products{{{itself, sine, cosine}, {itself, sine, sine}, {itself, cosine, one}}}};
}

std::array<Separable, 3> tabulate(const Block& block, const Products& vector) {
  std::array<Separable, 3> tables;
  for (size_t c = 0; c < 3; ++c) {
    for (int d = 0; d < 3; ++d) {
      const Factor factor = vector[c][block.grid.user_axis(d)];
      tables[c].factors[d] = block.grid.table(d, [&](int i) {
        const double x = block.metric.centroids(d)[i];
        if (factor == zero || factor == one) return factor == one ? 1.0 : 0.0;
        if (factor == itself) return x;
        if (factor == cosine) return std::cos(x);
        return factor == sine ? std::sin(x) : -std::sin(x);
      });
    }
  }
  return tables;
}

MHD_KERNEL void gather_value(const Index& place, View field, std::span<const NearCell> cells,
                             std::span<double> values) {
  values[place[0]] = field[cells[place[0]].at];
}

MHD_KERNEL void gather_parcel(const Index& place, const PlacesView& places, const StateView& state,
                              std::span<const NearCell> cells, const Periods& periods,
                              const Triple& point, bool with_field, std::span<Parcel> parcels) {
  const Index& at = cells[place[0]].at;
  Parcel gas = with_field ? places.parcel(state, at) : places.motion(state, at);
  gas.velocity = places.velocity_near(periods, point, gas, at);
  parcels[place[0]] = gas;
}

}  // namespace

std::vector<double> values_in(const View& field, std::span<const NearCell> cells) {
  std::vector<double> values(cells.size());
  launch<gather_value>(places_in(cells), field, cells, values);
  return values;
}

CellPlaces::CellPlaces(const Block& block, const Space& space) : space_(space) {
  grid_ = block.grid;
  staggered_ = block.model.staggered;
  volume_ = block.metric.volume();
  const std::array<Products, 4> vectors = vectors_of(block.grid.geometry());
  for (int d = 0; d < 3; ++d) units_[d] = tabulate(block, vectors[block.grid.user_axis(d)]);
  places_ = tabulate(block, vectors[3]);
  for (size_t c = 0; c < 3; ++c) {
    for (int d = 0; d < 3; ++d) {
      const auto [least, most] =
          std::ranges::minmax(std::span(&places_[c].factors[d][0], block.grid.cells(d)));
      ranges_[c][d] = {least, most};
    }
  }
}

bool CellPlaces::may_reach(const Triple& from, double radius, const Index* row) const {
  Triple middle{};
  Triple half{};
  for (size_t c = 0; c < 3; ++c) {
    auto [low, high] = ranges_[c][0];
    for (int d = 1; row == nullptr && d < 3; ++d) {
      const auto [least, most] = ranges_[c][d];
      std::tie(low, high) = std::minmax({low * least, low * most, high * least, high * most});
    }
    const double across = row != nullptr ? places_[c].across(*row) : 1;
    middle[c] = across * (low + high) / 2;
    half[c] = std::abs(across) * (high - low) / 2;
  }
  const Triple offset = space_.shortest(middle - from);
  for (size_t c = 0; c < 3; ++c) {
    // With room for round-off.
    if (std::abs(offset[c]) > half[c] + 1.01 * radius) return false;
  }
  return true;
}

std::vector<Parcel> CellPlaces::parcels(const State& state, std::span<const NearCell> cells,
                                        const Triple& point, bool with_field) const {
  std::vector<Parcel> found(cells.size());
  launch<gather_parcel>(places_in(cells), *this, state, cells, space_.periods(), point, with_field,
                        found);
  return found;
}

/// Each axis is searched alone. Along y, the images of a shearing box may lie anywhere.
std::vector<NearCell> CellPlaces::cartesian_cells_within(const Triple& from, double radius,
                                                         Wanted wanted) const {
  const Periods& periods = space_.periods();
  std::array<std::vector<int>, 3> near;
  const bool along_x = grid_.user_axis(0) == 0;
  bool slides = false;
  for (int d = 0; d < 3; ++d) {
    const int a = grid_.user_axis(d);
    const auto apart = [&](double x) {
      return std::abs(x - from[a] -
                      periods.length[a] * std::nearbyint((x - from[a]) * periods.inverse[a]));
    };
    const auto [low, high] = ranges_[a][d];
    const bool anywhere = slides && a == 1;
    if (!anywhere && apart((low + high) / 2) > (high - low) / 2 + 1.01 * radius) return {};
    for (int i = 0; i < grid_.cells(d); ++i) {
      const double x = places_[a].factors[d][i];
      if (!anywhere && apart(x) > 1.01 * radius) continue;
      near[d].push_back(i);
      slides = slides ||
               (a == 0 && periods.slide != 0 && std::abs(x - from[0]) > 0.49 * periods.length[0]);
    }
  }
  std::vector<NearCell> cells;
  cells.reserve(near[0].size() * near[1].size() * near[2].size());
  for (const int k : near[2]) {
    for (const int j : near[1]) {
      const size_t first = cells.size();
      Triple point = place({0, j, k});
      for (const int i : near[0]) {
        point[0] = places_[0].factors[0][i];
        const Triple offset = periods.shortest((along_x ? point : place({i, j, k})) - from);
        if (dot(offset, offset) < square(radius)) cells.push_back({{i, j, k}, offset});
      }
      if (cells.size() == first) continue;
      for (const View* field : wanted) {
        prefetch(field->at(cells[first].at));
        prefetch(field->at(cells.back().at));
      }
    }
  }
  return cells;
}

std::vector<NearCell> CellPlaces::cells_within(const Triple& from, double radius,
                                               Wanted wanted) const {
  if (grid_.geometry() == Geometry::cartesian) return cartesian_cells_within(from, radius, wanted);
  std::vector<NearCell> cells;
  if (!may_reach(from, radius, nullptr)) return cells;
  const int count = grid_.cells(0);
  for_rows(grid_.interior(), [&](const Index& start) {
    if (!may_reach(from, radius, &start)) return;
    const auto row = offsets(space_.periods(), start, from);
    for (const int i : Vectors{count}) {
      const LaneVector offset = row(i);
      const LaneMask near = first_lanes(count - i) && dot(offset, offset) < Lanes(square(radius));
      if (!anywhere(near)) continue;
      const auto chosen = unpack(choose(near, Lanes(1.0), Lanes(0.0)));
      const std::array parts{unpack(offset[0]), unpack(offset[1]), unpack(offset[2])};
      for (int lane = 0; lane < kLanes; ++lane) {
        if (chosen[lane] != 0)
          cells.push_back(
              {moved(start, 0, i + lane), {parts[0][lane], parts[1][lane], parts[2][lane]}});
      }
    }
  });
  return cells;
}

}  // namespace mhd
