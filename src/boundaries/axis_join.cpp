#include "boundaries/axis_join.hpp"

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
  return phi.cells() % 2 == 0 ? std::vector{0} : std::vector{0, 1};
}

MHD_KERNEL void take_mean_with(const Index& at, View values, View others) {
  values[at] = (values[at] + others[at]) / 2;
}

MHD_KERNEL void take_ring_mean(const Index& at, View means, int around, View values, View change) {
  const double mean = means[placed(at, around, 0)];
  change[at] = mean - values[at];
  values[at] = mean;
}

}  // namespace

AxisJoin::AxisJoin(const Domain& domain) : domain_(domain) {
  const Grid& grid = domain.any().grid;
  if (!grid.axis(grid.azimuth()).uniform) {
    throw InputError(grid.settings().origin +
                     ": a grid that reaches the axis needs equal cells in phi");
  }
  roundings_ = half_turn(grid.axis(grid.azimuth()));
}

std::shared_ptr<Plan> AxisJoin::plan(const PerBlock<Box>& cells, AxisSet location,
                                     int rounding) const {
  const Layout& layout = domain_.layout();
  std::vector<Piece> pieces;
  for (const Block& block : domain_) {
    if (cells[block].empty()) continue;
    const int around = block.grid.azimuth();
    const Box points = block.grid.points(cells[block], location);
    const std::vector<int> ring = layout.ring(domain_.number(block), around);
    const int turn = block.grid.whole().size(around);
    // On a refined grid, the one block around a ring also asks for its ghosts.
    const int beyond = -cells[block].lo[around];
    const int shift = (turn + rounding) / 2;
    for (const int taker : ring) {
      const Box& own = layout.box_of(taker);
      const int first = own.lo[around] - beyond;
      const int end = own.hi[around] + beyond + (has(location, around) ? 1 : 0);
      for (int at = first; at < end;) {
        const int image = ((at + shift) % turn + turn) % turn;
        const int giver =
            *std::ranges::find_if(ring, [&](int n) { return image < layout.box_of(n).hi[around]; });
        const int source = image - layout.box_of(giver).lo[around];
        const int count = std::min(end - at, layout.box_of(giver).hi[around] - image);
        pieces.push_back({giver, taker, points.with(around, source, source + count),
                          placed(points.lo, around, at - own.lo[around])});
        at += count;
      }
    }
  }
  return std::make_shared<Plan>(domain_, pieces);
}

Variables AxisJoin::opposite(const Variables& variables, const PerBlock<Box>& cells) const {
  if (roundings_.empty()) return variables;
  const std::vector<Variable>& kinds = variables[0];
  const auto points = [&](const Block& block, size_t v) {
    return cells[block].empty() ? Box{} : block.grid.points(cells[block], kinds[v].location);
  };
  std::vector<Cargo> cargo;
  for (const int rounding : roundings_) {
    for (size_t v = 0; v < kinds.size(); ++v) {
      cargo.push_back({plan(cells, kinds[v].location, rounding), values_of(variables, v),
                       domain_.map([&](const Block& block) { return Field(points(block, v)); })});
    }
  }
  exchange(domain_, cargo);
  Variables images = variables;
  for (const Block& block : domain_) {
    for (size_t v = 0; v < kinds.size(); ++v) {
      const Field& image = images[block][v].values = cargo[v].to[block];
      if (roundings_.size() > 1)
        launch<take_mean_with>(points(block, v), image, cargo[kinds.size() + v].to[block]);
    }
  }
  return images;
}

void AxisJoin::correct_fluxes(const Registers& registers, const FluxRule& /*rule*/) {
  const Poles& poles = domain_.any().poles;
  if (!domain_.any().grid.present(poles.around())) return;
  const auto rings = gather_rings(domain_, poles.away(), registers, Ends::own);
  for (const Block& block : domain_) {
    for (const SharedPlane& plane : registers[block]) {
      const Box edges = plane.box.layer(plane.axis, plane.slot_of(poles.along()));
      const Field means =
          ring_means(block.grid, rings[block][plane.side], whole_rings(block.grid, edges));
      launch<take_ring_mean>(edges, means, poles.around(), plane.values, plane.change);
    }
  }
}

}  // namespace mhd
