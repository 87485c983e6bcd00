#include "hyperbolic/seam_tracers.hpp"

#include "hyperbolic/rows.hpp"

namespace mhd {
namespace {

/// A face's flux, and how far it could rise and fall within the range of the concentration.
enum Slot : int { amount, rise, fall, slots };

/// Only gas that enters may change its concentration; what leaves must stay that of its cell.
void find_leeway(const Grid& grid, const State& state, const Field& tracer, int slot, int side,
                 const Box& ring, const Field& fluxes, const Field& changes, const Field& out) {
  const auto concentration = [&](const Index& at, int above) {
    const Index cell = placed(at, 0, side * grid.cells(0) - 1 + above);
    return tracer[cell] / state.rho[cell];
  };
  double least = concentration(ring.lo, 0);
  double most = least;
  for_each(ring, [&](const Index& at) {
    least = std::min({least, concentration(at, 0), concentration(at, 1)});
    most = std::max({most, concentration(at, 0), concentration(at, 1)});
  });
  for_each(ring, [&](const Index& at) {
    const double before = fluxes.at(at)[flux_slot::mass];
    const double mass = before + changes.at(at)[flux_slot::mass];
    const bool same_way = before != 0 && (before > 0) == (mass > 0);
    const double carried =
        same_way ? fluxes.at(at)[slot] / before : concentration(at, mass > 0 ? 0 : 1);
    const double entering = (mass > 0) == (side == 0) ? mass : 0;
    const std::array ends{entering * (least - carried), entering * (most - carried)};
    out.at(at)[amount] = mass * carried;
    out.at(at)[rise] = std::max({ends[0], ends[1], 0.0});
    out.at(at)[fall] = std::max({-ends[0], -ends[1], 0.0});
  });
}

}  // namespace

void carry_tracers_across(const Mesh& mesh, Shear& shear, const State& state, int first,
                          const Shear::Sheets& fluxes, const Shear::Sheets& changes) {
  const Box box = mesh.grid.interior().with(0, 0, slots);
  int slot = first;
  for (const Field& tracer : state.tracers) {
    const Shear::Sheets leeway = shear.new_sheets(box);
    for (const int side : shear.sides()) {
      for_rows(shear.orbits(box), [&](const Index& start) {
        find_leeway(mesh.grid, state, tracer, slot, side, shear.orbit_through(start), fluxes[side],
                    changes[side], leeway[side]);
      });
    }
    const auto [own, other] = shear.means(leeway, box);
    for (const int side : shear.sides()) {
      for_rows(box, [&, &own = own, &other = other](const Index& at) {
        const double gap = other[side].at(at)[amount] - own[side].at(at)[amount];
        const int way = gap > 0 ? rise : fall;
        const double room = own[side].at(at)[way] + other[side].at(at)[rise + fall - way];
        const double* face = leeway[side].at(at);
        changes[side].at(at)[slot] =
            face[amount] - fluxes[side].at(at)[slot] + gap * (room > 0 ? face[way] / room : 0.5);
      });
    }
    ++slot;
  }
}

}  // namespace mhd
