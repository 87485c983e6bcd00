#include "terms/bodies/pull_sweep.hpp"

#include "base/dispatch.hpp"

namespace mhd {
namespace {

/// Of the arithmetic-geometric mean. They give ten digits where the softening is 1e-5 of the
/// radius.
constexpr int kMeanRounds = 6;

/// Sets what the further periodic images add along a row. That reads no gas, and is left to the
/// host.
void find_further_images(const CellPlaces& places, const Index& start, const Triple& source,
                         const VectorView& further) {
  const OnHost lattice_sums;
  const Space& space = places.space();
  const int count = places.grid().cells(0);
  const auto row = [&](int c) { return std::span(further[c].at(start), count); };
  const PeriodicImages::Rows rows{row(0), row(1), row(2)};
  if (places.grid().geometry() == Geometry::cartesian) {
    const SeparableRow x = places.row(start)[0];
    for (const int i : Vectors{count}) store(&rows[0][i], x(i));
    const Triple first = places.place(start);
    return space.periodic_images()->along_x(space.periods(), source, first[1], first[2], rows);
  }
  for (int i = 0; i < count; ++i) {
    const Triple offset = space.shortest(places.place(moved(start, 0, i)) - source);
    const Triple pull = (*space.periodic_images())(space.periods(), offset);
    for (size_t c = 0; c < 3; ++c) rows[c][i] = pull[c];
  }
}

/// The pull of a ring of unit mass, outward and upward, at the radius `own` and `below` its plane.
/// The complete elliptic integrals come from the arithmetic-geometric mean.
MHD_INLINE std::array<Lanes, 2> ring_pull(const Lanes& ring, double own, const Lanes& below,
                                          double softening) {
  const Lanes height = square(below) + square(softening);
  const Lanes nearest = square(ring - own) + height;
  const Lanes furthest = square(ring + own) + height;
  Lanes a = sqrt(furthest);
  Lanes b = sqrt(nearest);
  Lanes lost = 2 * own * ring;
  for (int n = 0; n < kMeanRounds; ++n) {
    lost += std::ldexp(0.25, n) * square(a - b);
    const Lanes product = a * b;
    a = 0.5 * (a + b);
    b = sqrt(product);
  }
  // E/K over the square of the least distance, and the mean of 1/r.
  const Lanes second = (furthest - lost) / (furthest * nearest);
  const Lanes mean = 1.0 / a;
  return {mean * (((ring - own) * (ring + own) + height) * second - 1.0) / (2 * own),
          mean * below * second};
}

/// The same outward, for a tube with unit mass on a unit of length.
MHD_INLINE Lanes tube_pull(const Lanes& ring, double own, double softening) {
  const double height = square(softening);
  return (((ring - own) * (ring + own) + height) /
              sqrt((square(ring - own) + height) * (square(ring + own) + height)) -
          1.0) /
         own;
}

/// Adds the pull of one source. `further` has what its further images add, or no values.
template <bool Summed>
MHD_KERNEL void add_pull(const Run& run, const PlacesView& places, const Periods& periods,
                         const Triple& halfway, const Source& source, const VectorView& further,
                         View rho, const VectorView& acceleration, const OrderFreeSum& like,
                         ForceSums& sums) {
  const Index& start = run.start;
  const SeparableRow volume(places.volume(), start);
  const double* density = rho.at(start);
  const std::array out{acceleration[0].at(start), acceleration[1].at(start),
                       acceleration[2].at(start)};
  std::array<const double*, 3> more{};
  for (size_t c = 0; c < 3 && further[c]; ++c) more[c] = further[c].at(start);
  const auto offsets = places.offsets(periods, start, source.position);
  const double rod = source.rod_length;
  const double strength = source.strength;
  const double softening = square(source.softening);
  const double core = source.core;
  for (const int i : run) {
    LaneVector pull = offsets(i);
    if (rod > 0) pull[2] = 0.0;
    const Lanes cube =
        rod > 0 ? 2.0 / (rod * dot(pull, pull)) : inverse_cube(dot(pull, pull) + softening, core);
    const Lanes mass = load(density + i) * volume(i);
    const LaneMask inside = run.inside(i);
    unroll<3>([&](auto c) {
      pull[c] = choose(inside && abs(pull[c]) < Lanes(halfway[c]),
                       pull[c] * cube + load_or_zero(more[c], i), Lanes(0.0));
      store(out[c] + i, load(out[c] + i) - strength * pull[c]);
      if (Summed) sums[c].add(choose(inside, mass * pull[c], Lanes(0.0)), like);
    });
  }
}

/// A source, as the rings around its axis pull on it.
struct AmidRings {
  Triple centre;
  /// Its distance from the axis, and its place along it.
  double own, height;
  double softening, period;

  [[nodiscard]] MHD_INLINE std::array<Lanes, 2> pull(const Lanes& ring, const Lanes& z) const {
    if (period > 0) return {tube_pull(ring, own, softening) / period, Lanes(0.0)};
    return ring_pull(ring, own, z - height, softening);
  }
};

MHD_KERNEL void tabulate_rings(const Run& run, const PlacesView& places, const Separable& radii,
                               const AmidRings& source, const std::array<View, 2>& pulls) {
  const SeparableRow ring(radii, run.start);
  const SeparableRow z = places.row(run.start)[2];
  for (const int i : run) {
    const std::array<Lanes, 2> pull = source.pull(ring(i), z(i));
    unroll<2>([&](auto c) { store(pulls[c].at(run.at(i)), pull[c]); });
  }
}

/// The `known` pulls may have no values.
MHD_KERNEL void sum_rings(const Run& run, const PlacesView& places, const AmidRings& source,
                          const std::array<View, 2>& known, View rho, const OrderFreeSum& like,
                          ForceSums& sums) {
  const SeparableRow volume(places.volume(), run.start);
  const auto [x, y, z] = places.row(run.start);
  const auto add = [&, density = row_of(rho, run.start)](int i, const std::array<Lanes, 2>& pull) {
    const Lanes mass = density(i) * volume(i);
    unroll<2>(
        [&](auto c) { sums[c].add(choose(run.inside(i), mass * pull[c], Lanes(0.0)), like); });
  };
  if (known[0]) {
    const std::array rows{known[0].at(run.start), known[1].at(run.start)};
    for (const int i : run) add(i, {load(rows[0] + i), load(rows[1] + i)});
    return;
  }
  for (const int i : run)
    add(i,
        source.pull(sqrt(square(x(i) - source.centre[0]) + square(y(i) - source.centre[1])), z(i)));
}

/// The faces normal to each axis, and whether they all have the same area.
struct Faces {
  std::array<Separable, 3> area;
  std::array<bool, 3> flat;
};

MHD_KERNEL void push_cells(const Run& run, const PlacesView& places, const Faces& faces,
                           const VectorView& acceleration, const Triple& uniform,
                           const Push& push) {
  const GridView& grid = places.grid();
  const bool cartesian = grid.geometry() == Geometry::cartesian;
  const Index& start = run.start;
  const double* rho = push.from.rho.at(start);
  const std::array rows{acceleration[0].at(start), acceleration[1].at(start),
                        acceleration[2].at(start)};
  double* energy = push.out.energy ? push.out.energy.at(start) : nullptr;
  for (int d = 0; d < grid.dimensions(); ++d) {
    const Index above = moved(start, d, 1);
    const std::array unit{SeparableRow(places.unit(d)[0], start),
                          SeparableRow(places.unit(d)[1], start),
                          SeparableRow(places.unit(d)[2], start)};
    const Separable& area = faces.area[d];
    const std::array areas{SeparableRow(area, start), SeparableRow(area, above)};
    const bool flat = faces.flat[d];
    const double* orbit = push.orbit && d == grid.azimuth() ? push.orbit.at(start) : nullptr;
    double* momentum = push.out.momentum[d].at(start);
    for (const int i : run) {
      Lanes along = 0.0;
      if (cartesian) {
        along = load(rows[grid.user_axis(d)] + i) + uniform[grid.user_axis(d)];
      } else {
        unroll<3>([&](auto c) { along += (load(rows[c] + i) + uniform[c]) * unit[c](i); });
      }
      const Lanes kick = push.dt * along;
      store(momentum + i, load(momentum + i) + load(rho + i) * kick);
      if (energy == nullptr) continue;
      const Lanes lower = load(push.mass_flux[d].at(start) + i);
      const Lanes upper = load(push.mass_flux[d].at(above) + i);
      const Lanes both = areas[0](i) + areas[1](i);
      const Lanes flux = flat ? 0.5 * (lower + upper)
                              : ratio_or_zero(areas[0](i) * lower + areas[1](i) * upper, both);
      store(energy + i, load(energy + i) + kick * (flux + load(rho + i) * load_or_zero(orbit, i)));
    }
  }
}

}  // namespace

VectorField pull_on_gas(const Block& block, const CellPlaces& places,
                        const std::vector<Source>& sources, const Field& rho,
                        std::span<ForceSums> sums) {
  const Box cells = block.grid.interior();
  VectorField acceleration = block.grid.vector_field();
  const VectorView out = acceleration;
  const Periods& periods = places.space().periods();
  const Triple halfway{periods.halfway(0), periods.halfway(1), periods.halfway(2)};
  VectorField scratch;
  for (size_t c = 0; c < 3 && places.space().periodic_images() != nullptr; ++c)
    scratch[c] = tile_scratch(cells);
  ForceSums unwanted;
  for_tiles(cells, [&](const Box& tile) {
    for (const View& component : out) fill(component, tile, 0);
    for (size_t n = 0; n < sources.size(); ++n) {
      const Source& source = sources[n];
      const VectorView further = source.rod_length == 0 ? VectorView(scratch) : VectorView();
      if (further[0])
        for_rows(tile, [&](const Index& start) {
          find_further_images(places, start, source.position, further);
        });
      ForceSums& own = sums.empty() ? unwanted : sums[n];
      dispatch_flag(!sums.empty(), [&](auto summed) {
        launch<add_pull<decltype(summed)::value>>(tile, places, periods, halfway, source, further,
                                                  rho, out, own[0], own);
      });
    }
  });
  return acceleration;
}

/// A core is taken for a softening, which changes the mean pull only by its size over the disc's.
void pull_of_rings(const Block& block, const CellPlaces& places, const Source& source,
                   const Field& rho, ForceSums& sums) {
  const Grid& grid = block.grid;
  const Triple centre = *source.axis;
  const AmidRings amid{centre,
                       std::hypot(source.position[0] - centre[0], source.position[1] - centre[1]),
                       source.position[2], std::max(source.softening, source.core),
                       places.space().periods().length[2]};
  // Around the axis of a curved grid, all cells of a ring pull alike.
  std::array<Field, 2> known;
  if (grid.geometry() != Geometry::cartesian) {
    const Box rings = grid.interior().layer(grid.azimuth(), 0);
    for (Field& pulls : known) pulls = Field(rings).spread_along(grid.azimuth());
    launch<tabulate_rings>(rings, places, block.metric.scale_factor(grid.azimuth(), kCentre), amid,
                           std::array<View, 2>{known[0], known[1]});
  }
  launch<sum_rings>(grid.interior(), places, amid, std::array<View, 2>{known[0], known[1]}, rho,
                    sums[0], sums);
}

void push_gas(const Block& block, const CellPlaces& places, const VectorField& acceleration,
              const Triple& uniform, const Push& push) {
  Faces faces{};
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    faces.area[d] = block.metric.divergence(d).weight;
    faces.flat[d] = block.metric.flat(d);
  }
  launch<push_cells>(block.grid.interior(), places, faces, acceleration, uniform, push);
}

}  // namespace mhd
