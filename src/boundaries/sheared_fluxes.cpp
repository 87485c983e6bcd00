#include "boundaries/sheared_fluxes.hpp"

namespace mhd {
namespace {

/// A face's flux, and how far it could rise and fall within the range of the concentration.
enum Slot : int { amount, rise, fall, slots };

/// Where a tracer's flux stands in a sheet, and its concentration below the face and then above.
struct Carried {
  int flux, concentration;
};

/// Only gas that enters may change its concentration; what leaves must stay that of its cell. The
/// place is the first point of a ring.
MHD_KERNEL void find_leeway(const Index& first, int around, int cells, Carried tracer, int side,
                            View fluxes, View changes, View out) {
  const auto concentration = [&](const Index& at, int above) {
    return fluxes.at(at)[tracer.concentration + above];
  };
  double least = concentration(first, 0);
  double most = least;
  for (int n = 0; n < 2 * cells; ++n) {
    const double value = concentration(placed(first, around, n / 2), n % 2);
    least = std::min(least, value);
    most = std::max(most, value);
  }
  for (int n = 0; n < cells; ++n) {
    const Index at = placed(first, around, n);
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
  }
}

/// The faces of both boundaries close the gap between their means, each by its leeway.
MHD_KERNEL void use_leeway(const Index& at, int around, View own_means, View other_means,
                           View leeway, int slot, View fluxes, View changes) {
  const double* own = own_means.at(placed(at, around, 0));
  const double* other = other_means.at(placed(at, around, 0));
  const double gap = other[amount] - own[amount];
  const int way = gap > 0 ? rise : fall;
  const double room = own[way] + other[rise + fall - way];
  const double* face = leeway.at(at);
  changes.at(at)[slot] =
      face[amount] - fluxes.at(at)[slot] + gap * (room > 0 ? face[way] / room : 0.5);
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
    launch<find_leeway>(box.layer(0, 0).layer(around, 0), around, box.size(around), tracer, side,
                        fluxes[side], changes[side], leeway[side]);
    means[side] = ring_means(grid, leeway[side], box);
  }
  for (int side = 0; side < 2; ++side)
    launch<use_leeway>(box.layer(0, 0), around, means[side], means[1 - side], leeway[side],
                       tracer.flux, fluxes[side], changes[side]);
}

/// Half of what the other boundary has more of `count` fluxes, in the frame of this one.
MHD_KERNEL void find_half_gap(const Index& orbit, View own, View other, int count,
                              const FluxBoost& boost, double speed, View gap) {
  double* row = gap.at(orbit);
  copy_points(other.at(orbit), count, row);
  boost.apply(row, speed);
  for (int n = 0; n < count; ++n) row[n] = (row[n] - own.at(orbit)[n]) / 2;
}

/// An equal share could be more than a thin cell beside dense ones holds. The fluxes that follow
/// the tracers get none: they need not be conserved, and dense gas may have too little to give.
MHD_KERNEL void share_by_mass(const Index& at, int around, View gap, View values, View means,
                              int density, int count, View change) {
  const Index ring = placed(at, around, 0);
  const double share = values.at(at)[density] / means.at(ring)[density];
  for (int n = 0; n < count; ++n) change.at(at)[n] = share * gap.at(ring)[n];
}

/// The `changes` have that many `cells` around the ring.
MHD_KERNEL void take_changes(const Run& run, const GridView& grid, View changes, int cells,
                             View values, View taken) {
  const double* change = changes.at(in_ring(grid, run.start, cells));
  for (int n = 0; n < run.count; ++n) values.at(run.start)[n] += taken.at(run.start)[n] = change[n];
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
    const Field gap = changes[side] = new_sheet(orbits);
    launch<find_half_gap>(orbits.layer(0, 0), means[side], means[1 - side], orbits.size(0),
                          rule.boost, ends.boost(side), gap);
    if (rule.face_by_face)
      launch<share_by_mass>(box.layer(0, 0), around, gap, values[side], means[side], all.hi[0] - 1,
                            rule.first_carried, changes[side] = new_sheet(box));
  }
  for (int n = 0; n < rule.carried; ++n)
    carry_across(grid, {rule.first_carried + n, own.hi[0] + 2 * n}, box, values, changes);
  for (const SharedPlane& plane : planes)
    launch<take_changes>(own, grid, changes[plane.side], box.size(around), plane.values,
                         plane.change);
}

}  // namespace mhd
