#include "terms/flow/deviations.hpp"

namespace mhd {
namespace {

/// A step between two cells that is this many times those beside it is a jump of the equilibrium.
constexpr double kJump = 16;
/// A face has at least this share of its cell's density and pressure.
constexpr double kLeastShare = 1.0 / 8;

/// The value between two cells. For a factor, it is at most twice the lower of them on equal cells,
/// so that a thin cell keeps its own Courant condition.
template <bool Factor>
MHD_INLINE Lanes between(const Lanes& a, const Lanes& b, const Lanes& weight) {
  return Factor ? a * (b / (b + weight * (a - b))) : a + weight * (b - a);
}

/// Between the middle two of four cells. A factor's steps count beside the lower cell of each.
template <bool Factor>
MHD_INLINE LaneMask is_jump(const std::array<Lanes, 4>& cell) {
  const auto step = [&](int n) { return abs(cell[n + 1] - cell[n]); };
  const auto unit = [&](int n) { return Factor ? min(cell[n], cell[n + 1]) : Lanes(1.0); };
  return step(1) * unit(0) > kJump * step(0) * unit(1) &&
         step(1) * unit(2) > kJump * step(2) * unit(1);
}

/// On a boundary of the grid, from the two cells before it. What a mirror reverses is zero there.
template <bool Factor>
MHD_INLINE Lanes on_end(const Lanes& ghost, const Lanes& first, const Lanes& second) {
  const Lanes inner = between<Factor>(first, second, 0.5);
  return Factor ? first * min(first / inner, Lanes(2.0))
                : choose(ghost == -first, Lanes(0.0), first + (first - inner));
}

/// A wave's amplitude grows by an e-fold in two scale heights, and on such a profile the
/// dissipation of a reconstruction has the wrong sign for long waves. So each face moves toward its
/// cell by (dx / 2H)^2, or by the square of that with a wide stencil. That outweighs it, and keeps
/// the order.
MHD_KERNEL void flatten(const Tile& tile, int d, std::span<const Reconstructor::Source> sources,
                        const Run& run, double* left, double* right) {
  const std::array cells{moved(run.start, d, -1), run.start};
  const std::array steady{tile.steady.at(cells[0]), tile.steady.at(cells[1])};
  const std::array own{tile.deviations.at(cells[0]), tile.deviations.at(cells[1])};
  for (const int i : run) {
    const auto pressure = [&](int side) {
      const Lanes p = get(steady[side] + i, cell_slot::p);
      return tile.isothermal ? p * get(steady[side] + i, cell_slot::rho) : p;
    };
    const Lanes rise = pressure(1) / pressure(0);
    const Lanes steepness = min(0.25 * square(rise - 1.0) / rise, Lanes(1.0));
    const Lanes share = tile.ghosts > 2 ? square(steepness) : steepness;
    for (int n = 0; n < std::ssize(sources); ++n) {
      if (sources[n].range == Range::neighbours) continue;
      for (const auto& [face, cell] : {std::pair(left + i, own[0] + i), {right + i, own[1] + i}})
        put(face, n, get(face, n) + share * (get(cell, sources[n].slot) - get(face, n)));
    }
  }
}

}  // namespace

Deviations::Deviations(const Grid& grid) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    const AxisTable& widths = grid.widths(d);
    const int cells = grid.cells(d);
    weight_[d] = grid.table(d, [&](int i) {
      return i > -AxisTable::kMargin ? widths[i - 1] / (widths[i - 1] + widths[i]) : 0.5;
    });
    end_[d] = grid.table(d, [&](int i) {
      const bool is_end =
          (i == 0 || i == cells) && !grid.axis(d).repeats() && grid.at_boundary(d, i / cells);
      return is_end ? 2.0 * i / cells - 1 : 0;
    });
  }
}

void Deviations::find(const Run& run, const Tile& tile) {
  const double* gas = tile.primitives.at(run.start);
  const double* steady = tile.steady.at(run.start);
  double* out = tile.deviations.at(run.start);
  const auto each = [&](int slot, const auto& deviation) {
    for (const int i : run)
      put(out + i, slot, deviation(get(gas + i, slot), get(steady + i, slot)));
  };
  for (const int slot : {cell_slot::rho, cell_slot::p}) each(slot, std::divides<Lanes>());
  for (int slot = cell_slot::v; slot < cell_slot::p; ++slot) each(slot, std::minus<Lanes>());
  if (tile.emf == Emf::none) each(cell_slot::psi, std::minus<Lanes>());
  for (int slot = tile.first_concentration; slot < tile.first_carried; ++slot)
    copy_row(gas + slot * kPitch, run.count, out + slot * kPitch);
  for (int n = 0; n < tile.carried(); ++n) each(tile.first_carried + n, std::divides<Lanes>());
}

void Deviations::restore(const Tile& tile, int d, std::span<const Reconstructor::Source> sources,
                         const Run& run, double* left, double* right) const {
  flatten(tile, d, sources, run, left, right);
  for (const Reconstructor::Source& source : sources) {
    if (source.range == Range::one_sign) restore_slot<true>(tile, d, source.slot, run, left, right);
    if (source.range == Range::any) restore_slot<false>(tile, d, source.slot, run, left, right);
    left += kPitch;
    right += kPitch;
  }
}

template <bool Factor>
[[gnu::flatten]] void Deviations::restore_slot(const Tile& tile, int d, int slot, const Run& run,
                                               double* left, double* right) const {
  std::array<const double*, 4> rows{};
  for (int n = 0; n < 4; ++n) rows[n] = tile.steady.at(moved(run.start, d, n - 2), slot);
  const auto of_face = [&](const AxisTable& table, int i) {
    return d == 0 ? load(&table[run.start[0] + i]) : Lanes(table[run.start[d]]);
  };
  for (const int i : run) {
    const std::array cell{load(rows[0] + i), load(rows[1] + i), load(rows[2] + i),
                          load(rows[3] + i)};
    const LaneMask jump = is_jump<Factor>(cell);
    const Lanes common = between<Factor>(cell[1], cell[2], of_face(weight_[d], i));
    const Lanes end = of_face(end_[d], i);
    const auto put_on = [&](double* row, const Lanes& own) {
      Lanes steady = choose(jump, own, Factor ? max(common, kLeastShare * own) : common);
      if (anywhere(end != Lanes(0.0))) {
        steady =
            choose(end < Lanes(0.0), on_end<Factor>(cell[1], cell[2], cell[3]),
                   choose(end > Lanes(0.0), on_end<Factor>(cell[2], cell[1], cell[0]), steady));
      }
      store(row + i, Factor ? load(row + i) * steady : load(row + i) + steady);
    };
    put_on(left, cell[1]);
    put_on(right, cell[2]);
  }
}

}  // namespace mhd
