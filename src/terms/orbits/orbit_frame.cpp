#include "terms/orbits/orbit_frame.hpp"

#include "formula/functions.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// `shares` are those of the rings' cutoff, and may have no values.
MHD_KERNEL void find_slip(const Index& at, const GridView& grid, View velocity,
                          const Separable& inverse_length, View shares, Largest& most) {
  const auto rate = [&](const Index& ring) { return velocity[ring] * inverse_length[ring]; };
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (d == grid.azimuth() || (at[d] == 0 && grid.at_boundary(d, 0))) continue;
    const double share = shares ? std::max(shares[at], shares[moved(at, d, -1)]) : 1;
    most.raise(LaneMask(true), share * std::abs(rate(at) - rate(moved(at, d, -1))));
  }
}

MHD_KERNEL void find_winding_rate(const Run& run, const Centred& field, View velocity,
                                  const std::array<Difference, 3>& shear, View rate) {
  const CentredFieldRow centred = row_of(field, run.start);
  double* sum = rate.at(run.start);
  unroll<3>([&](auto d) {
    if (d == field.grid.azimuth() || !field.grid.present(d)) return;
    const DerivativeRow<false> below(shear[d], run.start, rows_of(velocity));
    const DerivativeRow<false> above(shear[d], moved(run.start, d, 1), rows_of(velocity));
    for (const int i : run) {
      const Lanes part = 0.5 * centred(i)[d] * (below(i) + above(i));
      store(sum + i, d == 0 ? part : load(sum + i) + part);
    }
  });
}

/// `power` comes with the rate of winding.
MHD_KERNEL void find_winding_power(const Run& run, const Centred& field, View power, View growth) {
  const CentredFieldRow centred = row_of(field, run.start);
  const int azimuth = field.grid.azimuth();
  double* row = power.at(run.start);
  for (const int i : run) {
    const Lanes rate = load(row + i);
    store(row + i, rate * centred.at(azimuth, i));
    store(growth.at(run.start) + i, rate * rate);
  }
}

}  // namespace

OrbitFrame::OrbitFrame(const Block& block)
    : block_(block),
      azimuth_(block.grid.azimuth()),
      inverse_length_(inverse(block.metric.arc(azimuth_, kCentre))) {
  const Grid& grid = block.grid;
  const Box all = grid.grown(grid.interior(kAllAxes), grid.ghosts());
  velocity_ = block.model.shear != 0
                  ? block.sampler.tabulate(block.model.shear * Formula(Symbol::x1), {all})
                  : Field(all.layer(azimuth_, 0).grown(0, 0, kLanes)).spread_along(azimuth_);
  for (const int a : {next(azimuth_), after_next(azimuth_)})
    shear_[a] = block.metric.strain(a, azimuth_);
}

double OrbitFrame::slip_rate() const {
  const Grid& grid = block_.grid;
  Largest most;
  launch<find_slip>(grid.interior().layer(azimuth_, 0), grid, velocity_, inverse_length_,
                    block_.narrowness(kCentre), most);
  return most.value();
}

Field OrbitFrame::winding_rate(const VectorField& field) const {
  Field rate = block_.grid.field();
  launch<find_winding_rate>(block_.grid.interior(), Centred(block_, field), velocity_, shear_,
                            rate);
  return rate;
}

OrbitFrame::Winding OrbitFrame::winding(const VectorField& field) const {
  Winding result{winding_rate(field), block_.grid.field()};
  launch<find_winding_power>(block_.grid.interior(), Centred(block_, field), result.power,
                             result.growth);
  return result;
}

}  // namespace mhd
