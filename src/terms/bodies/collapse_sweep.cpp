#include "terms/bodies/collapse_sweep.hpp"

#include <numeric>

namespace mhd {
namespace {

MHD_INLINE size_t row_number(const GridView& grid, const Index& start) {
  return start[2] * grid.cells(1) + start[1];
}

MHD_KERNEL void count_dense(const Index& start, const GridView& grid, View rho, double density,
                            std::span<size_t> counts) {
  const double* row = rho.at(start);
  size_t count = 0;
  for (int i = 0; i < grid.cells(0); ++i) count += row[i] > density ? 1 : 0;
  counts[row_number(grid, start)] = count;
}

/// `firsts` has the place of each row's first dense cell in the list, and then the list's end.
MHD_KERNEL void list_dense(const Index& start, const GridView& grid, View rho, double density,
                           std::span<const size_t> firsts, std::span<DenseCell> cells) {
  const size_t row = row_number(grid, start);
  Index at = start;
  for (size_t n = firsts[row]; n < firsts[row + 1]; ++at[0]) {
    if (rho[at] > density) cells[n++] = {at, rho[at]};
  }
}

/// What the test of a cell needs of the grid, along each axis.
struct Neighbourhood {
  std::array<Separable, 3> area, inverse_width;
  std::array<std::array<bool, 2>, 3> mirrors;
};

/// It leaves out the test for a point, and gives the position as x1, x2 and x3.
MHD_KERNEL void test_cell(const Index& place, const GridView& grid, const Neighbourhood& around,
                          const StateView& state, View potential, std::span<const DenseCell> cells,
                          std::span<Site> sites) {
  const Index& at = cells[place[0]].at;
  Site& site = sites[place[0]];
  site = {.potential = potential[at]};
  Triple& lowest = site.position;
  for (int d = 0; d < 3; ++d) lowest[grid.user_axis(d)] = grid.coordinates(d, kCentre)[at[d]];
  double divergence = 0;
  for (int d = 0; d < grid.dimensions(); ++d) {
    std::array<double, 2> rise{};
    for (const int side : {0, 1}) {
      const Index beside = moved(at, d, 2 * side - 1);
      const bool mirrored = (beside[d] < 0 || beside[d] == grid.cells(d)) &&
                            grid.at_boundary(d, side) && around.mirrors[d][side];
      if (mirrored) continue;
      rise[side] = potential[beside] - site.potential;
      const double speed =
          (state.momentum[d][at] / state.rho[at] + state.momentum[d][beside] / state.rho[beside]) /
          2;
      divergence += (2 * side - 1) * speed * around.area[d][moved(at, d, side)];
    }
    if (rise[0] < 0 || rise[1] < 0) {
      site = {SinkTest::minimum};
      return;
    }
    if (const double bend = rise[0] + rise[1]; bend > 0)
      lowest[grid.user_axis(d)] += grid.widths(d)[at[d]] * (rise[0] - rise[1]) / (2 * bend);
    site.width = std::max(site.width, 1 / around.inverse_width[d][at]);
  }
  if (!(divergence < 0)) site.failed = SinkTest::converges;
}

}  // namespace

std::vector<DenseCell> dense_cells(const CellPlaces& places, const View& rho, double density,
                                   const std::vector<Source>& sources) {
  const Box rows = places.grid().interior().layer(0, 0);
  std::vector<size_t> firsts(rows.count() + 1);
  launch<count_dense>(rows, places.grid(), rho, density, std::span(firsts).subspan(1));
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::vector<DenseCell> cells(firsts.back());
  if (cells.empty()) return cells;
  launch<list_dense>(rows, places.grid(), rho, density, firsts, cells);
  // Both lists are in the order in which the cells are stored.
  const auto order = [](const Index& at) { return Index{at[2], at[1], at[0]}; };
  for (const Source& source : sources) {
    auto next = cells.begin();
    for (const NearCell& held : places.cells_within(source.position, source.radius)) {
      next = std::ranges::lower_bound(next, cells.end(), order(held.at), {},
                                      [&](const DenseCell& cell) { return order(cell.at); });
      if (next != cells.end() && next->at == held.at) next->rho = 0;
    }
  }
  std::erase_if(cells, [](const DenseCell& cell) { return cell.rho == 0; });
  return cells;
}

std::vector<Site> sites_in(const Block& block, const Space& space, const State& state,
                           const View& potential, std::span<const DenseCell> cells) {
  Neighbourhood around{};
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    around.area[d] = block.metric.divergence(d).weight;
    around.inverse_width[d] = block.metric.inverse_width(d);
    for (const int side : {0, 1})
      around.mirrors[d][side] = mirrors(block.grid.axis(d).sides[side].base);
  }
  std::vector<Site> sites(cells.size());
  launch<test_cell>(places_in(cells), block.grid, around, state, potential, cells, sites);
  for (Site& site : sites) {
    if (site.failed == SinkTest::minimum) continue;
    // A ring or a shell is no point.
    const Triple place = space.position(site.position);
    for (int a = 0; a < 3; ++a) site.position[a] = space.axis(a).pinned ? 0 : place[a];
    if (length(site.position - place) > site.width) site.failed = SinkTest::point;
  }
  return sites;
}

}  // namespace mhd
