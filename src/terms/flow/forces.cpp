#include "terms/flow/forces.hpp"

#include "grid/stencils.hpp"

namespace mhd {
namespace {

/// psi decays by this share while it crosses the narrowest cell (Mignone & Tzeferacos 2010).
constexpr double kCleaningDamping = 0.1;

MHD_INLINE void add(double* row, int slot, const Lanes& value) {
  put(row, slot, get(row, slot) + value);
}

/// The force is v times the velocity at the radius of the mean curvature, over that radius. Where
/// gas can cross the centre, a uniform flow has to give no force either, so that velocity is
/// interpolated. Elsewhere it is scaled as in a rotation.
std::array<AxisTable, 2> turning_weights(const Block& block) {
  const Grid& grid = block.grid;
  const AxisTable& radius = block.metric.centroids(0);
  const AxisTable curvature = block.metric.mean_curvature(0, grid.azimuth()).factors[0];
  const bool crosses = !block.metric.flat(0) && grid.axis(0).faces.front() == 0 &&
                       block.metric.bends(0, 1) && grid.present(1);
  const auto inside = [&](int i) { return i >= 0 && i < grid.cells(0) && curvature[i] != 0; };
  const auto inner = [&](int i) {
    if (!crosses || !inside(i)) return 0.0;
    return (radius[i] - 1 / curvature[i]) / (radius[i] - radius[i - 1]);
  };
  const auto own = [&](int i) {
    return crosses || !inside(i) ? 1 - inner(i) : 1 / (curvature[i] * radius[i]);
  };
  return {grid.table(0, own), grid.table(0, inner)};
}

/// One component of the velocity of a run's cells, with the orbit's.
class VelocityRow {
 public:
  MHD_INLINE VelocityRow(const Tile& tile, const Run& run, int a)
      : own_(tile.primitives.at(run.start, cell_slot::v + a)),
        orbit_(tile.stage.orbit && a == tile.grid.azimuth() ? tile.stage.orbit.at(run.start)
                                                            : nullptr) {}

  MHD_INLINE Lanes operator()(int i) const {
    return orbit_ != nullptr ? load(own_ + i) + load(orbit_ + i) : load(own_ + i);
  }

 private:
  const double *own_, *orbit_;
};

}  // namespace

GivenGravity::GivenGravity(const Block& block, const PhysicsSettings& physics) {
  for (int d = -1; physics.potential && d < block.grid.dimensions(); ++d) {
    const AxisSet location = d < 0 ? kCentre : face(d);
    potential.emplace_back(block.sampler, *physics.potential,
                           Sampling{block.grid.interior(location), location});
  }
  for (int a = 0; physics.acceleration && a < 3; ++a) {
    acceleration.emplace_back(block.sampler, physics.acceleration->at(block.grid.user_axis(a)),
                              Sampling{block.grid.interior()});
  }
}

Forces::Forces(SweepSetup& setup)
    : sheared_(setup.settings.physics.shearing_box.has_value()),
      box_(setup.settings.physics.shearing_box.value_or(ShearingBox{})),
      omega_(setup.settings.physics.frame_omega),
      bending_{bending(setup.block, 0), bending(setup.block, 1), bending(setup.block, 2)},
      turned_(turning_weights(setup.block)) {
  const Block& block = setup.block;
  if (omega_ != 0 && block.grid.geometry() != Geometry::cartesian)
    turning_ = setup.lists.keep(std::vector{turning(block, omega_)});
  const bool gravity = setup.settings.physics.potential || setup.settings.physics.acceleration;
  for (int slot = 0; slot < psi; ++slot)
    slots_ |= gravity || (slot < energy && !block.metric.flat(slot)) ? face(slot) : 0;
  if (!block.model.staggered) slots_ |= face(psi);
}

Forces::Bending Forces::bending(const Block& block, int a) {
  const Metric& metric = block.metric;
  Separable above = metric.measure(0, kCentre);
  above.factors[a] = block.grid.table(a, [&](int i) {
    const double half = block.grid.widths(a)[i] / 2;
    const double offset = metric.centroids(a)[i] - block.grid.coordinates(a, kCentre)[i];
    return (half + offset) / (half - offset);
  });
  return {metric.flat(a),
          metric.momentum_divergence(a, a),
          metric.divergence(a),
          {metric.mean_curvature(a, next(a)), metric.mean_curvature(a, after_next(a))},
          inverse(metric.arc(a, kCentre)),
          {inverse(above), above}};
}

Forces::Turning Forces::turning(const Block& block, double omega) {
  const Metric& metric = block.metric;
  const int phi = block.grid.azimuth();
  Separable rate = metric.measure(0, kCentre);
  rate.factors[0] = block.grid.table(0, [&](int) { return omega; });
  const Separable arm = metric.scale_factor(phi, kCentre);
  Turning found{rate * arm, rate * arm * arm, {}, {}, {}, 0, {}};
  for (int d = 0; d < 3; ++d) {
    const Separable outer = metric.scale_factor(phi, face(d), edge(d));
    const Separable& area = metric.divergence(d).weight;
    found.on_face[d] = d == phi ? found.in_cell : rate * outer * outer;
    found.carried[d] = found.on_face[d] * area * inverse(metric.momentum_divergence(d, phi).weight);
    found.torque[d] = metric.difference(d, 0, area, metric.volume() * arm);
    found.bent |= metric.bends(d, phi) ? face(d) : 0;
    found.curvature[d] = metric.curvature(d, phi);
  }
  return found;
}

void Forces::set_time(GivenGravity& gravity, double time) {
  for (size_t n = 0; n < gravity.potential.size(); ++n)
    (n == 0 ? potential_ : on_faces_[n - 1]) = gravity.potential[n].at(time);
  for (size_t a = 0; a < gravity.acceleration.size(); ++a)
    acceleration_[a] = gravity.acceleration[a].at(time);
}

std::array<double, Forces::count> Forces::from_end_flux(const GridView& grid, int side,
                                                        const Index& cell, double mass) const {
  const double drop = potential_[cell] - on_faces_[0][moved(cell, 0, side)];
  std::array<double, count> sources{};
  sources[momentum + grid.azimuth()] = -box_.omega * mass;
  sources[energy] = (2 * side - 1) * mass * drop / grid.widths(0)[cell[0]];
  return sources;
}

std::array<double, Forces::count> Forces::from_finer_flux(const GridView& grid, int d, int side,
                                                          const Index& cell, double loss) const {
  std::array<double, count> sources{};
  if (sheared_ && d == 0)
    sources[momentum + grid.azimuth()] =
        -box_.omega * (2 * side - 1) * loss * grid.widths(0)[cell[0]];
  if (!turning_.empty()) sources[momentum + grid.azimuth()] = loss * turning_[0].speed[cell];
  if (potential_) sources[energy] = loss * potential_[cell];
  return sources;
}

void Forces::compute(const Tile& tile, const Run& run, double* out) const {
  for (int slot = 0; slot < psi; ++slot) {
    if (acts_on(slot)) fill_row(out + slot * kPitch, run.count, 0);
  }
  if (sheared_) add_rotation(tile, run, out);
  if (omega_ != 0) add_coriolis(tile, run, out);
  for (int a = 0; a < 3; ++a) {
    if (!bending_[a].flat) add_curvature(tile, a, run, out);
    if (on_faces_[a]) add_potential(tile, a, run, out);
    if (acceleration_[a]) add_acceleration(tile, a, run, out);
  }
  if (!acts_on(psi)) return;
  const double rate = kCleaningDamping * tile.stage.cleaning_rate;
  const double* cell = tile.primitives.at(run.start);
  for (const int i : run) put(out + i, psi, -rate * get(cell + i, cell_slot::psi));
}

/// The stress along the other two axes, turned toward axis a. The shear stresses need no source,
/// because the fluxes carry their lever arms. The pressure goes through the same difference as its
/// flux, so the two cancel in gas at rest.
void Forces::add_curvature(const Tile& tile, int a, const Run& run, double* out) const {
  const DifferenceRow<false> divergence(bending_[a].pressure, run.start);
  const std::array others{next(a), after_next(a)};
  const std::array bend{SeparableRow(bending_[a].curvature[0], run.start),
                        SeparableRow(bending_[a].curvature[1], run.start)};
  const std::array velocity{VelocityRow(tile, run, others[0]), VelocityRow(tile, run, others[1])};
  const double* own = &turned_[0][run.start[0]];
  const double* inner = &turned_[1][run.start[0]];
  const bool isothermal = tile.isothermal;
  const double* row = tile.primitives.at(run.start);
  for (const int i : run) {
    using namespace cell_slot;
    const double* cell = row + i;
    const Lanes pressure =
        (isothermal ? get(cell, p) * get(cell, rho) : get(cell, p)) +
        0.5 * (square(get(cell, B)) + square(get(cell, B + 1)) + square(get(cell, B + 2)));
    Lanes force = divergence(pressure, pressure, i);
    for (size_t n = 0; n < 2; ++n) {
      const Lanes along = velocity[n](i);
      const Lanes turned =
          a == 0 ? load(own + i) * along + load(inner + i) * velocity[n](i - 1) : along;
      force += bend[n](i) * (get(cell, rho) * (along * turned) - square(get(cell, B + others[n])));
    }
    add(out + i, momentum + a, force);
  }
}

/// The work is done on the mass fluxes, so that the energy with rho * potential is conserved.
void Forces::add_potential(const Tile& tile, int d, const Run& run, double* out) const {
  const DifferenceRow<false> divergence(bending_[d].divergence, run.start);
  const SeparableRow inverse_length(bending_[d].inverse_length, run.start);
  const SeparableRow below(bending_[d].drop[0], run.start);
  const SeparableRow above(bending_[d].drop[1], run.start);
  const bool flat = bending_[d].flat;
  const double* centre = potential_.at(run.start);
  const double* lower = on_faces_[d].at(run.start);
  const double* upper = on_faces_[d].at(moved(run.start, d, 1));
  const double* mass_in = tile.fluxes[d].at(run.start, flux_slot::mass);
  const double* mass_out = tile.fluxes[d].at(moved(run.start, d, 1), flux_slot::mass);
  const double* rho = tile.primitives.at(run.start, cell_slot::rho);
  // The mass flux along the azimuth leaves out the orbit, on which the force works too.
  const double* orbit =
      tile.stage.orbit && d == tile.grid.azimuth() ? tile.stage.orbit.at(run.start) : nullptr;
  for (const int i : run) {
    const Lanes drop = flat ? load(lower + i) - load(upper + i)
                            : below(i) * (load(lower + i) - load(centre + i)) +
                                  above(i) * (load(centre + i) - load(upper + i));
    const Lanes force = load(rho + i) * drop * inverse_length(i);
    add(out + i, momentum + d, force);
    if (orbit != nullptr) add(out + i, energy, force * load(orbit + i));
    add(out + i, energy,
        divergence(load(mass_in + i) * (load(centre + i) - load(lower + i)),
                   load(mass_out + i) * (load(centre + i) - load(upper + i)), i));
  }
}

void Forces::add_acceleration(const Tile& tile, int a, const Run& run, double* out) const {
  const VelocityRow velocity(tile, run, a);
  const double* acceleration = acceleration_[a].at(run.start);
  const double* row = tile.primitives.at(run.start);
  for (const int i : run) {
    const Lanes force = get(row + i, cell_slot::rho) * load(acceleration + i);
    add(out + i, momentum + a, force);
    add(out + i, energy, force * velocity(i));
  }
}

/// On a curved grid, the mass fluxes carry the frame's angular momentum, and the gas gets what that
/// changes by. So the sum of the two is conserved (Kley 1998).
void Forces::add_coriolis(const Tile& tile, const Run& run, double* out) const {
  const GridView& grid = tile.grid;
  const int phi = grid.azimuth();
  const VelocityRow around(tile, run, phi);
  const double* rho = tile.primitives.at(run.start, cell_slot::rho);
  if (turning_.empty()) {
    const int x = grid.storage_axis(0);
    const VelocityRow across(tile, run, x);
    for (const int i : run) {
      add(out + i, momentum + x, 2 * omega_ * load(rho + i) * around(i));
      add(out + i, momentum + phi, -2 * omega_ * load(rho + i) * across(i));
    }
    return;
  }
  const SeparableRow speed(turning_[0].speed, run.start);
  const SeparableRow own(turning_[0].in_cell, run.start);
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (!has(turning_[0].bent, d)) continue;
    const SeparableRow curvature(turning_[0].curvature[d], run.start);
    const DifferenceRow<false> torque(turning_[0].torque[d], run.start);
    const SeparableRow below(turning_[0].on_face[d], run.start);
    const SeparableRow above(turning_[0].on_face[d], moved(run.start, d, 1));
    const double* mass_in = tile.fluxes[d].at(run.start, flux_slot::mass);
    const double* mass_out = tile.fluxes[d].at(moved(run.start, d, 1), flux_slot::mass);
    for (const int i : run) {
      add(out + i, momentum + d, 2.0 * speed(i) * curvature(i) * load(rho + i) * around(i));
      add(out + i, momentum + phi,
          torque(load(mass_in + i) * (own(i) - below(i)), load(mass_out + i) * (own(i) - above(i)),
                 i));
    }
  }
}

/// The Coriolis force, and the epicycles' sources on the motion relative to the orbits, or to the
/// steady state. The force along the orbit acts on the same mass fluxes that the tide works on.
/// Otherwise their difference would be heat, in proportion to x.
void Forces::add_rotation(const Tile& tile, const Run& run, double* out) const {
  const int y = tile.grid.azimuth();
  const std::array v{VelocityRow(tile, run, 0), VelocityRow(tile, run, y)};
  const double coriolis = 2 * box_.omega;
  const double gain = tile.stage.epicycle.gain;
  const std::array work = tile.stage.epicycle.work;
  const double* x = &tile.grid.coordinates(0, kCentre)[run.start[0]];
  const double* mass_in = tile.fluxes[0].at(run.start, flux_slot::mass);
  const double* density = tile.primitives.at(run.start, cell_slot::rho);
  const double* stray = tile.deviates ? tile.deviations.at(run.start, cell_slot::v) : nullptr;
  for (const int i : run) {
    const Lanes rho = load(density + i);
    const Lanes vx = v[0](i);
    const Lanes vy = v[1](i);
    const Lanes outward = stray != nullptr ? load(stray + i) : vx;
    const Lanes relative = stray != nullptr ? get(stray + i, y) : vy - box_.shear() * load(x + i);
    add(out + i, momentum, rho * (gain * outward + coriolis * vy));
    add(out + i, momentum + y,
        rho * gain * relative - box_.omega * (load(mass_in + i) + load(mass_in + i + 1)));
    add(out + i, energy,
        rho * (gain * (outward * (vx - outward) + relative * (vy - relative)) +
               outward * (work[0] * outward + work[1] * relative) + work[2] * square(relative)));
  }
}

}  // namespace mhd
