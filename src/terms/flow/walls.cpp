#include "terms/flow/walls.hpp"

#include <numbers>

#include "boundaries/conducting_walls.hpp"

namespace mhd {
namespace {

/// A normal field ties the gas in full from this share of the other stresses on. A sharp threshold
/// would let round-off decide.
constexpr double kThreading = 1e-12;

/// Whether a formula has this parity across a boundary of the base grid, at points all over it.
bool is_mirrored(const Formula& formula, double parity, const Grid& grid, int d, int side) {
  constexpr int kPoints = 64;
  constexpr std::array kStrides{0.8191725, 0.6710436, 0.5497005};
  if (formula.uses(kTime) && (parity < 0 || formula.uses(position_along(grid.user_axis(d)))))
    return false;
  Evaluator evaluator(formula, kPosition, 2 * kPoints);
  for (int a = 0; a < 3; ++a) {
    double* x = evaluator.input(component(Symbol::x1, grid.user_axis(a)));
    const AxisSettings& axis = grid.axis(a);
    for (int n = 0; x != nullptr && n < 2 * kPoints; ++n) {
      const double way = n < kPoints ? -0.5 : 0.5;
      x[n] = !axis.present() ? absent_coordinate(grid.geometry(), grid.user_axis(a))
             : a == d        ? (side == 0 ? axis.faces.front() + way * axis.widths.front()
                                          : axis.faces.back() + way * axis.widths.back())
                             : std::lerp(axis.faces.front(), axis.faces.back(),
                                         std::fmod(0.5 + n % kPoints * kStrides.at(a), 1));
    }
  }
  const double* values = evaluator.evaluate(kPosition);
  return std::equal(values, values + kPoints, values + kPoints, [&](double a, double b) {
    return std::abs(a - parity * b) <= 1e-12 * std::abs(a);
  });
}

/// Whether a force can press the gas against a wall: if it is curved, or if gravity is not its own
/// mirror image there. Any other wall is a plane of symmetry.
bool bears_load(const Block& block, const PhysicsSettings& physics, int d, int side) {
  const Grid& grid = block.grid;
  const AxisSettings& axis = grid.axis(d);
  if (axis.cells() < 2 || std::ranges::any_of(axis.sides[side].layers, &Solution::sets_fluid))
    return false;
  const double place = side == 0 ? axis.faces.front() : axis.faces.back();
  return (!block.metric.flat(d) && (d == 0 || place != std::numbers::pi / 2)) ||
         (physics.potential && !is_mirrored(*physics.potential, 1, grid, d, side)) ||
         (physics.acceleration &&
          !is_mirrored(physics.acceleration->at(grid.user_axis(d)), -1, grid, d, side));
}

/// From a cell to its face toward the next, on an exponential through both.
MHD_INLINE double half_step(double first, double second) {
  return std::clamp(std::sqrt(second / first), 0.5, 2.0);
}

/// The field has a pressure too. Were only the gas's continued, ripples in which the two cancel
/// would push on the wall, and grow.
constexpr bool is_continued(std::span<const Reconstructor::Source> sources, std::ptrdiff_t n) {
  return sources[n].range == Range::one_sign || n == side_slot::bt || n == side_slot::bb;
}

/// The profile of gas that rests on a wall, at 1, -1 or -2 `halves` of a cell inward from the
/// `first` cell's middle.
MHD_HOST_DEVICE double continued(const Tile& tile, const RowBuffer& cells,
                                 const Reconstructor::Source& source, const Index& first,
                                 const Index& second, int halves) {
  const double own = *cells.at(first, source.slot);
  const double inner = *cells.at(second, source.slot);
  if (source.range == Range::one_sign) {
    const double step = half_step(own, inner);
    return halves > 0 ? own * step : own / (halves == -1 ? step : square(step));
  }
  const auto field = [&](int a) { return square(*tile.primitives.at(first, cell_slot::B + a)); };
  const double most = std::sqrt(field(0) + field(1) + field(2));
  return own + 0.5 * halves * std::clamp(inner - own, -most, most);
}

/// In a shearing box a wall moves with the orbits. This is its velocity along y in the frame of the
/// sweep.
MHD_INLINE double drift(const Tile& tile, const Index& at) {
  return tile.stage.orbit ? 0 : tile.model.shear * tile.grid.coordinates(0, kCentre)[at[0]];
}

}  // namespace

Walls::Walls(SweepSetup& setup) {
  const Block& block = setup.block;
  std::vector<Wall> walls;
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (block.grid.at_boundary(d, side) && conducts(block, d, side))
        walls.push_back({d, side, side * block.grid.cells(d),
                         bears_load(block, setup.settings.physics, d, side)});
    }
  }
  walls_ = setup.lists.keep(std::move(walls));
}

void Walls::tie_ghosts(const Tile& tile, const Run& run) const {
  for (const Wall& wall : walls_) {
    const int d = wall.axis;
    for (int layer = 0; layer < tile.ghosts; ++layer) {
      for_each(
          run.in_plane(d, wall.side == 0 ? -1 - layer : wall.at + layer), [&](const Index& at) {
            using namespace cell_slot;
            const auto value = [cell = tile.primitives.at(at)](int slot) -> double& {
              return cell[slot * kPitch];
            };
            const double stress =
                square(normal_field(tile.model, tile.from.B[d], d, placed(at, d, wall.at)));
            const double others = square(value(B + next(d))) + square(value(B + after_next(d))) +
                                  std::abs(value(p)) * (tile.isothermal ? value(rho) : 1);
            const double tie = stress == 0 ? 0 : std::min(stress / (kThreading * others), 1.0);
            for (const int a : {next(d), after_next(d)}) value(v + a) *= 1 - 2 * tie;
            value(v + tile.grid.azimuth()) += 2 * tie * drift(tile, at);
          });
    }
  }
}

template <class Visit>
void Walls::for_loaded(int d, const Run& run, int depth, const Visit& visit) const {
  for (const Wall& wall : walls_) {
    if (wall.axis != d || !wall.loaded) continue;
    const int inward = 1 - 2 * wall.side;
    const int plane = wall.at + depth * inward;
    for_each(run.in_plane(d, plane), [&](const Index& at) {
      const Index first = placed(at, d, wall.at - wall.side);
      visit(at[0] - run.start[0], wall.side, first, moved(first, d, inward));
    });
  }
}

void Walls::stratify(const Tile& tile, int d, const Run& run, const RowBuffer& cells,
                     std::span<const Reconstructor::Source> sources, double* left,
                     double* right) const {
  for (int depth = 0; depth < 2; ++depth) {
    for_loaded(d, run, depth, [&](int i, int side, const Index& first, const Index& second) {
      for (std::ptrdiff_t n = 0; n < std::ssize(sources); ++n) {
        if (!is_continued(sources, n)) continue;
        const double value = continued(tile, cells, sources[n], first, second, 2 * depth - 1);
        if (depth == 0 || side == 0) left[i + n * kPitch] = value;
        if (depth == 0 || side == 1) right[i + n * kPitch] = value;
      }
    });
  }
}

void Walls::stratify_ghosts(const Tile& tile, int d, const Run& run,
                            std::span<const Reconstructor::Source> sources) const {
  for_loaded(d, run, 0, [&](int /*i*/, int side, const Index& first, const Index& second) {
    for (std::ptrdiff_t n = 0; n < std::ssize(sources); ++n) {
      if (!is_continued(sources, n)) continue;
      *tile.primitives.at(moved(first, d, 2 * side - 1), sources[n].slot) =
          continued(tile, tile.primitives, sources[n], first, second, -2);
    }
  });
}

/// The wall stops the gas through an Alfven wave. A solver's own stress between the mirrored states
/// would not vanish with the normal field, and so would hold the gas where next to nothing ties it.
void Walls::set_stress(const Tile& tile, const RiemannRow& row) const {
  const int d = row.axis;
  std::array<bool, 2> conducting{};
  for (const Wall& wall : walls_) {
    if (wall.axis != d) continue;
    conducting[wall.side] = true;
    for_each(row.in_plane(d, wall.at), [&](const Index& at) {
      const int i = at[0] - row.start[0];
      const auto inner = [&](int slot) {
        return (wall.side == 0 ? row.right : row.left)[i + row.slot(slot) * kPitch];
      };
      const double normal = normal_field(tile.model, tile.from.B[d], d, at);
      if (normal == 0) return;
      const double drag = (2 * wall.side - 1) * std::abs(normal) * std::sqrt(inner(side_slot::rho));
      double work = 0;
      for (int n = 0; n < 2; ++n) {
        const double own = (d + 1 + n) % 3 == tile.grid.azimuth() ? drift(tile, at) : 0;
        const double stress =
            drag * (inner(side_slot::vt + n) - own) - normal * inner(side_slot::bt + n);
        row.flux[i + (flux_slot::momentum + 1 + n) * kPitch] = stress;
        work += own * stress;
      }
      row.flux[i + flux_slot::energy * kPitch] = work;
    });
  }
  tile.electric.for_faces(d, row, [&](const Index& at, int side, int a, double given) {
    const int i = at[0] - row.start[0];
    // The component along the boundary whose flux this is.
    const int n = a == next(d) ? 1 : 0;
    const std::ptrdiff_t slot = i + row.slot(side_slot::bt + n) * kPitch;
    const bool wall = conducting[side];
    const double change = (n == 0 ? -given : given) - (wall ? 0 : row.edge[i + n * kPitch]);
    double& energy = row.flux[i + flux_slot::energy * kPitch];
    if (wall) {
      energy += change * (row.left[slot] + row.right[slot]) / 2;
      return;
    }
    // The solver's stress belongs to its own electric field. The Alfven wave that enters with
    // the difference brings a stress too, and without that the boundary would feed the waves
    // that reach it. The gas has to slip for it, which under a weak normal field it cannot do
    // faster than its signals.
    const double* inner = (side == 0 ? row.right : row.left) + i;
    const auto own = [&](int of_side) { return inner[row.slot(of_side) * kPitch]; };
    const double normal = row.normal_field[i];
    const double rho = own(side_slot::rho);
    const double signal =
        std::sqrt((square(normal) + square(own(side_slot::bt)) + square(own(side_slot::bb))) / rho);
    const double most = std::abs(normal) * signal;
    const double stress =
        (2 * side - 1) * std::copysign(std::sqrt(rho), normal) * std::clamp(change, -most, most);
    row.flux[i + (flux_slot::momentum + 1 + n) * kPitch] += stress;
    energy += change * own(side_slot::bt + n) + stress * own(side_slot::vt + n);
  });
}

void Walls::ground_edges(const Tile& tile, int a, const Run& run) const {
  for (const Wall& wall : walls_) {
    // A wall that drifts along y has an electric field along x, which the faces have found.
    if (wall.axis == a || (a == 0 && tile.model.shear != 0 && !tile.stage.orbit)) continue;
    for_each(run.in_plane(wall.axis, wall.at), [&](const Index& at) { *tile.edges[a].at(at) = 0; });
  }
  tile.electric.set_edges(a, run.start, run.count, 1, tile.edges[a].at(run.start));
}

}  // namespace mhd
