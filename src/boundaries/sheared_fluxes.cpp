#include "boundaries/sheared_fluxes.hpp"

namespace mhd {
namespace {

/// A face's flux, and how far it could rise and fall within the range of the concentration.
enum Slot : int { amount, rise, fall, slots };

/// Where a tracer's flux stands in a sheet, and its concentration below the face and then above.
struct Carried {
  int flux, concentration;
};

/// Only gas that enters may change its concentration; what leaves must stay that of its cell.
void find_leeway(const Carried& tracer, int side, const Box& ring, const Field& fluxes,
                 const Field& changes, const Field& out) {
  const auto concentration = [&](const Index& at, int above) {
    return fluxes.at(at)[tracer.concentration + above];
  };
  double least = concentration(ring.lo, 0);
  double most = least;
  for_each(ring, [&](const Index& at) {
    least = std::min({least, concentration(at, 0), concentration(at, 1)});
    most = std::max({most, concentration(at, 0), concentration(at, 1)});
  });
  for_each(ring, [&](const Index& at) {
    const double before = fluxes[at];
    const double mass = before + changes[at];
    const bool same_way = before != 0 && (before > 0) == (mass > 0);
    const double carried =
        same_way ? fluxes.at(at)[tracer.flux] / before : concentration(at, mass > 0 ? 0 : 1);
    const double entering = (mass > 0) == (side == 0) ? mass : 0;
    const std::array ends{entering * (least - carried), entering * (most - carried)};
    out.at(at)[amount] = mass * carried;
    out.at(at)[rise] = std::max({ends[0], ends[1], 0.0});
    out.at(at)[fall] = std::max({-ends[0], -ends[1], 0.0});
  });
}

/// Sets a tracer's changes so that the changed mass flux carries it, both boundaries pass the same
/// amount along each orbit, and its concentration stays in its range.
void carry_across(const Grid& grid, const Carried& tracer, const Box& rings, const Sheets& fluxes,
                  const Sheets& changes) {
  const int around = grid.azimuth();
  const Box box = rings.with(0, 0, slots);
  const Sheets leeway{new_sheet(box), new_sheet(box)};
  Sheets means;
  for (int side = 0; side < 2; ++side) {
    for_rows(box.layer(around, 0), [&](const Index& start) {
      const Box first{start, {1, start[1] + 1, start[2] + 1}};
      find_leeway(tracer, side, first.with(around, 0, box.hi[around]), fluxes[side], changes[side],
                  leeway[side]);
    });
    means[side] = ring_means(grid, leeway[side], box);
  }
  for (int side = 0; side < 2; ++side) {
    for_rows(box, [&](const Index& at) {
      const double* own = means[side].at(placed(at, around, 0));
      const double* other = means[1 - side].at(placed(at, around, 0));
      const double gap = other[amount] - own[amount];
      const int way = gap > 0 ? rise : fall;
      const double room = own[way] + other[rise + fall - way];
      const double* face = leeway[side].at(at);
      changes[side].at(at)[tracer.flux] = face[amount] - fluxes[side].at(at)[tracer.flux] +
                                          gap * (room > 0 ? face[way] / room : 0.5);
    });
  }
}

/// Half of what the other boundary has more along each orbit, as seen from `side`.
Field half_difference(const ShearingBoundaries& ends, const Sheets& means, const FluxRule& rule,
                      const Box& box, int side) {
  Field change = new_sheet(box);
  copy(means[1 - side], change, box);
  for_rows(box, [&](const Index& at) {
    double* row = change.at(at);
    const double* own = means[side].at(at);
    rule.boost.apply(row, ends.boost(side));
    for (int n = 0; n < box.size(0); ++n) row[n] = (row[n] - own[n]) / 2;
  });
  return change;
}

/// An equal share could be more than a thin cell beside dense ones holds. The entropy, which
/// follows the tracers, gets none: it need not be conserved, and dense gas has too little of it.
Field shared_by_mass(const Field& gap, const Field& values, const Field& means, int density,
                     int fluxes, const Box& rings, int around) {
  Field change = new_sheet(rings);
  for_rows(rings, [&](const Index& at) {
    const Index ring = placed(at, around, 0);
    const double share = values.at(at)[density] / means.at(ring)[density];
    for (int n = 0; n < fluxes; ++n) change.at(at)[n] = share * gap.at(ring)[n];
  });
  return change;
}

}  // namespace

void correct_sheared_fluxes(ShearingBoundaries& ends, const Sheets& values, const FluxRule& rule,
                            const Register& planes) {
  if (planes.empty()) return;
  const Grid& grid = ends.grid();
  const int around = grid.azimuth();
  const Box all = whole_rings(grid, planes[0].box);
  const Box own = planes[0].box.grown(0, 0, rule.face_by_face ? -2 * rule.carried - 1 : 0);
  const Box orbits = whole_rings(grid, own).layer(around, 0);
  const Box box = rule.face_by_face ? whole_rings(grid, own) : orbits;
  const Sheets means{ring_means(grid, values[0], all), ring_means(grid, values[1], all)};
  Sheets changes;
  for (int side = 0; side < 2; ++side) {
    if (rule.carried == 0 && !grid.at_boundary(0, side)) continue;
    changes[side] = half_difference(ends, means, rule, orbits, side);
    if (rule.face_by_face)
      changes[side] = shared_by_mass(changes[side], values[side], means[side], all.hi[0] - 1,
                                     rule.first_carried, box, around);
  }
  for (int n = 0; n < rule.carried; ++n)
    carry_across(grid, {rule.first_carried + n, own.hi[0] + 2 * n}, box, values, changes);
  for (const SharedPlane& plane : planes) {
    for_rows(own, [&](const Index& at) {
      const double* change = changes[plane.side].at(in_ring(grid, at, box.size(around)));
      for (int n = 0; n < own.size(0); ++n)
        plane.values.at(at)[n] += plane.change.at(at)[n] = change[n];
    });
  }
}

}  // namespace mhd
