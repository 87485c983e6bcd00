#include "domain/axis_join.hpp"

#include <cmath>
#include <numbers>

#include "base/error.hpp"

namespace mhd {
namespace {

/// A wedge that does not repeat to a full turn has no opposite cell, and mirrors its own.
std::vector<int> half_turn(const AxisSettings& phi) {
  if (!phi.present() || !phi.periodic()) return {};
  const double wedges = 2 * std::numbers::pi / (phi.faces.back() - phi.faces.front());
  if (std::abs(wedges - std::round(wedges)) > 1e-6 || std::lround(wedges) % 2 == 0) return {};
  const int n = phi.cells();
  return n % 2 == 0 ? std::vector{n / 2} : std::vector{n / 2, n / 2 + 1};
}

}  // namespace

AxisJoin::AxisJoin(const Domain& domain) : domain_(domain) {
  const Grid& grid = domain.any().grid;
  if (!grid.axis(grid.azimuth()).uniform) {
    throw InputError(grid.settings().origin +
                     ": a grid that reaches the axis needs equal cells in phi");
  }
  shifts_ = half_turn(grid.axis(grid.azimuth()));
}

std::shared_ptr<Plan> AxisJoin::plan(const PerBlock<Box>& cells, AxisSet location,
                                     int shift) const {
  const Layout& layout = domain_.layout();
  std::vector<Piece> pieces;
  for (const Block& block : domain_) {
    if (cells[block].empty()) continue;
    const int around = block.grid.azimuth();
    const Box points = block.grid.points(cells[block], location);
    const Index place = layout.place_of(domain_.number(block));
    for (int n = 0; n < layout.lattice()[around]; ++n) {
      const int first = layout.first_cell(around, n) + shift;
      const int end = layout.first_cell(around, n + 1) + shift + (has(location, around) ? 1 : 0);
      for (const Layout::Stretch& part : layout.stretches(around, first, end, true)) {
        pieces.push_back({layout.block_at(placed(place, around, part.n)),
                          layout.block_at(placed(place, around, n)),
                          points.with(around, part.source, part.source + part.count),
                          placed(points.lo, around, part.first - first)});
      }
    }
  }
  return std::make_shared<Plan>(domain_, pieces);
}

Variables AxisJoin::opposite(const Variables& variables, const PerBlock<Box>& cells) const {
  if (shifts_.empty()) return variables;
  const std::vector<Variable>& kinds = variables[0];
  const auto points = [&](const Block& block, size_t v) {
    return cells[block].empty() ? Box{} : block.grid.points(cells[block], kinds[v].location);
  };
  std::vector<Cargo> cargo;
  for (const int shift : shifts_) {
    for (size_t v = 0; v < kinds.size(); ++v) {
      cargo.push_back({plan(cells, kinds[v].location, shift), values_of(variables, v),
                       domain_.map([&](const Block& block) { return Field(points(block, v)); })});
    }
  }
  exchange(domain_, cargo);
  Variables images = variables;
  for (const Block& block : domain_) {
    for (size_t v = 0; v < kinds.size(); ++v) {
      const Field& image = images[block][v].values = cargo[v].to[block];
      if (shifts_.size() == 1) continue;
      const Field& second = cargo[kinds.size() + v].to[block];
      for_each(points(block, v),
               [&](const Index& at) { image[at] = (image[at] + second[at]) / 2; });
    }
  }
  return images;
}

void AxisJoin::agree(const Registers& registers, const FluxRule& /*rule*/) {
  const Poles& poles = domain_.any().poles;
  if (!domain_.any().grid.present(poles.around())) return;
  const auto rings = gather_rings(domain_, poles.away(), registers, Ends::own);
  for (const Block& block : domain_) {
    for (const SharedPlane& plane : registers[block]) {
      const Box edges = plane.box.layer(plane.axis, plane.slot_of(poles.along()));
      const Field means =
          ring_means(block.grid, rings[block][plane.side], whole_rings(block.grid, edges));
      for_each(edges, [&](const Index& at) {
        const double mean = means[placed(at, poles.around(), 0)];
        plane.change[at] = mean - std::exchange(plane.values[at], mean);
      });
    }
  }
}

}  // namespace mhd
