#include "boundary/poles.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "base/error.hpp"

namespace mhd {
namespace {

/// A wedge that does not repeat to a full turn has no opposite cell, and mirrors its own.
std::vector<int> half_turn(const AxisSettings& phi) {
  if (!phi.present() || !phi.periodic()) return {0};
  const double wedges = 2 * std::numbers::pi / (phi.faces.back() - phi.faces.front());
  if (std::abs(wedges - std::round(wedges)) > 1e-6 || std::lround(wedges) % 2 == 0) return {0};
  const int n = phi.cells();
  return n % 2 == 0 ? std::vector{n / 2} : std::vector{n / 2, n / 2 + 1};
}

}  // namespace

Poles::Poles(const Mesh& mesh) : mesh_(mesh) {
  const Grid& grid = mesh.grid;
  const bool spherical = grid.geometry() == Geometry::spherical;
  away_ = grid.storage_axis(spherical ? 1 : 0);
  around_ = grid.azimuth();
  bool any = false;
  for (int side = 0; side < 2; ++side) {
    if (grid.axis(away_).sides[side].base != BoundaryType::axis) continue;
    any = true;
    if (grid.at_boundary(away_, side)) sides_.push_back(side);
  }
  if (!any) return;
  if (!grid.axis(around_).uniform) {
    throw InputError(grid.settings().origin +
                     ": a grid that reaches the axis needs equal cells in phi");
  }
  shifts_ = half_turn(grid.axis(around_));
  const Index block = grid.decomposition().block_of(grid.communicator().rank());
  ring_ = grid.communicator().split(grid.decomposition().rank_of(placed(block, around_, 0)));
}

Box Poles::axis_edges(int side) const {
  return mesh_.grid.grown(mesh_.grid.interior(), 1).layer(away_, node(side));
}

std::vector<Variable> Poles::opposite(std::span<const Variable> variables, const Box& cells,
                                      Halo& halo) const {
  const Grid& grid = mesh_.grid;
  if (shifts_.back() == 0) return {variables.begin(), variables.end()};
  const Decomposition& blocks = grid.decomposition();
  const Index own = blocks.block_of(grid.communicator().rank());
  const int total = blocks.cells()[around_];
  // Cuts this block's cells where the rank that holds their image changes.
  const auto routes = [&](int shift, bool outgoing) {
    std::vector<Halo::Route> list;
    for (int k = 0; k < grid.cells(around_);) {
      const int here = grid.global_box().lo[around_] + k;
      const int there = (here + (outgoing ? total - shift : shift)) % total;
      const int block = blocks.block_holding(around_, there);
      const int run =
          std::min(grid.cells(around_) - k, blocks.first_cell(around_, block + 1) - there);
      const bool wraps = (outgoing ? here < there : there < here);
      list.push_back({blocks.rank_of(placed(own, around_, block)), wraps ? 3 : 2,
                      cells.with(around_, k, k + run)});
      k += run;
    }
    return list;
  };
  std::vector<std::vector<Variable>> images;
  for (const int shift : shifts_) {
    std::vector<Variable>& image = images.emplace_back(variables.begin(), variables.end());
    for (Variable& variable : image) variable.values = Field(grid.points(cells, variable.location));
    halo.transfer(variables, routes(shift, true), image, routes(shift, false));
  }
  for (size_t v = 0; images.size() == 2 && v < variables.size(); ++v) {
    for_each(grid.points(cells, variables[v].location), [&](const Index& at) {
      images[0][v].values[at] = (images[0][v].values[at] + images[1][v].values[at]) / 2;
    });
  }
  return images[0];
}

void Poles::average(const Field& values, int side) const {
  const Grid& grid = mesh_.grid;
  if (!grid.present(around_)) return;
  const Box edges = axis_edges(side);
  const auto total = static_cast<size_t>(grid.axis(around_).cells());
  const auto ring_of = [&](const Index& at) { return at[along()] - edges.lo[along()]; };
  // Each entry has one writer, so the sum over ranks only gathers.
  std::vector<double> rings(total * edges.size(along()));
  for_each(edges.with(around_, 0, grid.cells(around_)), [&](const Index& at) {
    rings[total * ring_of(at) + grid.global_box().lo[around_] + at[around_]] = values[at];
  });
  ring_->sum(rings);
  std::vector<double> means(edges.size(along()));
  for (size_t n = 0; n < means.size(); ++n) {
    const auto ring = std::span(rings).subspan(total * n, total);
    means[n] = std::accumulate(ring.begin(), ring.end(), 0.0) / static_cast<double>(total);
  }
  for_each(edges, [&](const Index& at) { values[at] = means[ring_of(at)]; });
}

Field Poles::axis_current(const VectorField& faces, int side) const {
  // Circulation over area is 2 B_phi / distance, and the distance is half a cell.
  const double sign = (next(along()) == away_ ? 1 : -1) * (side == 0 ? 1 : -1);
  Field current(axis_edges(side));
  for_each(axis_edges(side), [&](const Index& at) {
    const Index cell = placed(at, away_, first_cell(side));
    current[at] = sign * 4 * faces[around_][cell] * mesh_.metric.inverse_width(away_)[cell];
  });
  average(current, side);
  return current;
}

void Poles::share_axis_emf(const Field& own, int side, double factor,
                           const VectorField& faces) const {
  if (!mesh_.grid.present(around_)) return;
  const Field mean(axis_edges(side));
  copy(own, mean, axis_edges(side));
  average(mean, side);
  const int term = next(around_) == away_ ? 0 : 1;
  const Difference& difference = mesh_.metric.curl()[around_][term];
  const double sign = (term == 0 ? 1 : -1) * (side == 0 ? -1 : 1);
  for_each(mesh_.grid.interior(face(around_)).layer(away_, first_cell(side)), [&](const Index& at) {
    const Index on_axis = placed(at, away_, node(side));
    faces[around_][at] -= factor * sign * difference.weight[on_axis] * difference.scale[at] *
                          (mean[on_axis] - own[on_axis]);
  });
}

}  // namespace mhd
