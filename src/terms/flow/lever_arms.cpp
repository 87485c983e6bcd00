#include "terms/flow/lever_arms.hpp"

#include <numbers>

#include "grid/stencils.hpp"

namespace mhd {

LeverArms::LeverArms(SweepSetup& setup) {
  const Grid& grid = setup.block.grid;
  const Metric& metric = setup.block.metric;
  for (int d = 0; d < grid.dimensions(); ++d) {
    std::vector<Arm> arms;
    std::vector<Lack> lacks;
    for (int a = 0; a < 3; ++a) {
      if (!metric.bends(0, a) && !metric.bends(1, a)) continue;
      arms.push_back(
          {a, metric.scale_factor(a, kCentre), inverse(metric.scale_factor(a, face(d), edge(d)))});
    }
    const Separable in_cell = metric.scale_factor(d, kCentre);
    const Separable on_face = metric.scale_factor(d, face(d), edge(d));
    for (int axis = 0; axis < d; ++axis) {
      if (!metric.bends(axis, d)) continue;
      const AxisTable& arm = in_cell.factors[axis];
      const auto share = [&](int i) { return arm[i] / on_face.factors[axis][i] - 1; };
      const AxisTable& x = grid.coordinates(axis, kCentre);
      const auto outward = [&](int i) {
        const double past_equator = x[i] - std::numbers::pi / 2;
        return axis == 0 || past_equator < -1e-9 ? 1.0 : past_equator > 1e-9 ? -1.0 : 0.0;
      };
      lacks.push_back({axis, arm.like(share), arm.like(outward)});
    }
    arms_[d] = setup.lists.keep(std::move(arms));
    lacks_[d] = setup.lists.keep(std::move(lacks));
  }
}

[[gnu::flatten]] void LeverArms::damp_ram_ripples(const Tile& tile, const RiemannRow& row) const {
  const int d = row.axis;
  const Index& start = row.start;
  const StateView& state = tile.from;
  const View& orbit = tile.stage.orbit;
  const bool orbits = orbit && d == tile.grid.azimuth();
  const std::array cells{moved(start, d, -1), start};
  const std::array gas{tile.primitives.at(cells[0]), tile.primitives.at(cells[1])};
  if (lacks_[d].empty()) return;
  const bool isothermal = tile.isothermal;
  for (const int i : row) {
    const auto own = [&](int side, int slot) { return get(gas[side] + i, slot); };
    const auto both = [](const auto& value) { return 0.5 * (value(0) + value(1)); };
    const Lanes ram = both(
        [&](int side) { return own(side, cell_slot::rho) * square(own(side, cell_slot::v + d)); });
    const Lanes pressure = both([&](int side) {
      return own(side, cell_slot::p) * (isothermal ? own(side, cell_slot::rho) : 1.0);
    });
    for (const Lack& lack : lacks_[d]) {
      const Lanes share =
          lack.axis == 0 ? load(&lack.share[start[0] + i]) : Lanes(lack.share[start[lack.axis]]);
      // What the pressure holds in check, with a margin, is left alone.
      const Lanes excess = share * ram - 0.5 * pressure;
      const LaneMask rippling = excess > Lanes(0.0) && ram > Lanes(0.0);
      if (!anywhere(rippling)) continue;
      const int way = static_cast<int>(lack.outward[start[lack.axis]]);
      Lanes dense = 0.0;
      Lanes thin = HUGE_VAL;
      const Lanes outer_ram = both([&](int side) {
        const Index at = moved(cells[side], lack.axis, way);
        const Lanes rho = load(state.rho.at(at) + i);
        dense = max(dense, max(rho, own(side, cell_slot::rho)));
        thin = min(thin, min(rho, own(side, cell_slot::rho)));
        return rho * square(load(state.momentum[d].at(at) + i) / rho -
                            (orbits ? load(orbit.at(at) + i) : Lanes(0.0)));
      });
      // The ram pressure of dense gas must not push thin gas.
      const Lanes change =
          min(mild_share(dense, thin), Lanes(1.0)) * excess * (1.0 - outer_ram / ram);
      const Lanes flux = get(row.flux + i, flux_slot::momentum);
      put(row.flux + i, flux_slot::momentum, choose(rippling, flux + change, flux));
    }
  }
}

[[gnu::flatten]] void LeverArms::keep_spin(const Tile& tile, const RiemannRow& row) const {
  const int d = row.axis;
  const Index& start = row.start;
  const std::array cells{moved(start, d, -1), start};
  const std::array gas{tile.primitives.at(cells[0]), tile.primitives.at(cells[1])};
  const View& orbit = tile.stage.orbit;
  for (const int i : row) {
    const Lanes below = get(gas[0] + i, cell_slot::rho);
    const Lanes above = get(gas[1] + i, cell_slot::rho);
    if (!anywhere(is_steep(max(below, above), min(below, above)))) continue;
    const Lanes mass = get(row.flux + i, flux_slot::mass);
    const LaneMask upward = mass > Lanes(0.0);
    const auto upwind = [&](const auto& value) { return choose(upward, value(0), value(1)); };
    const Lanes source = choose(upward, below, above);
    const Lanes target = choose(upward, above, below);
    const LaneMask steep = is_steep(target, source);
    const Lanes moved_mass = (1.0 - mild_share(target, source)) * mass;
    for (const Arm& arm : arms_[d]) {
      const bool orbits = orbit && arm.component == tile.grid.azimuth();
      const Lanes speed = upwind([&](int side) {
        return get(gas[side] + i, cell_slot::v + arm.component) +
               (orbits ? load(orbit.at(cells[side]) + i) : Lanes(0.0));
      });
      const Lanes ratio =
          upwind([&](int side) { return SeparableRow(arm.in_cell, cells[side])(i); }) *
          SeparableRow(arm.inverse_on_face, start)(i);
      const int slot = flux_slot::momentum_along(arm.component, d);
      const Lanes flux = get(row.flux + i, slot);
      put(row.flux + i, slot,
          choose(steep && ratio > Lanes(1.0), flux + moved_mass * speed * (ratio - 1.0), flux));
    }
  }
}

}  // namespace mhd
