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

}  // namespace

Forces::Forces(const Tile& tile, const PhysicsSettings& physics)
    : tile_(tile),
      box_(physics.shearing_box),
      omega_(physics.frame_omega),
      bending_{bending(tile.block, 0), bending(tile.block, 1), bending(tile.block, 2)},
      turned_(turning_weights(tile.block)),
      azimuthal_(tile.supply.take(kPitch + kRowAlignment)) {
  const Block& block = tile.block;
  if (omega_ != 0 && block.grid.geometry() != Geometry::cartesian)
    turning_ = turning(block, omega_);
  for (int d = 0; physics.potential && d <= block.grid.dimensions(); ++d) {
    const AxisSet location = block.grid.present(d) ? face(d) : kCentre;
    potential_.emplace_back(block.sampler, *physics.potential,
                            Sampling{block.grid.interior(location), location});
  }
  for (int a = 0; physics.acceleration && a < 3; ++a) {
    acceleration_.emplace_back(block.sampler, physics.acceleration->at(block.grid.user_axis(a)),
                               Sampling{block.grid.interior()});
  }
}

Forces::Bending Forces::bending(const Block& block, int a) {
  const Metric& metric = block.metric;
  Separable above = metric.measure(0, kCentre);
  above.factors[a] = block.grid.table(a, [&](int i) {
    const double half = block.grid.widths(a)[i] / 2;
    const double offset = metric.centroids(a)[i] - block.grid.coordinates(a, kCentre)[i];
    return (half + offset) / (half - offset);
  });
  return {metric.momentum_divergence(a, a),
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
  Turning found{rate * arm, rate * arm * arm, {}, {}, {}};
  for (int d = 0; d < 3; ++d) {
    const Separable outer = metric.scale_factor(phi, face(d), edge(d));
    const Separable& area = metric.divergence(d).weight;
    found.on_face[d] = d == phi ? found.in_cell : rate * outer * outer;
    found.carried[d] = found.on_face[d] * area * inverse(metric.momentum_divergence(d, phi).weight);
    found.torque[d] = metric.difference(d, 0, area, metric.volume() * arm);
  }
  return found;
}

bool Forces::acts_on(int slot) const {
  if (slot == psi) return !tile_.block.model.staggered;
  return !potential_.empty() || !acceleration_.empty() ||
         (slot < energy && !tile_.block.metric.flat(slot));
}

void Forces::set_time(double time) {
  potential_values_.clear();
  acceleration_values_.clear();
  for (CachedSample& sample : potential_) potential_values_.push_back(sample.at(time));
  for (CachedSample& sample : acceleration_) acceleration_values_.push_back(sample.at(time));
}

std::array<double, Forces::count> Forces::from_end_flux(int side, const Index& cell,
                                                        double mass) const {
  const Grid& grid = tile_.block.grid;
  const double drop = potential_values_.back()[cell] - potential_values_[0][moved(cell, 0, side)];
  std::array<double, count> sources{};
  sources.at(momentum + grid.azimuth()) = -box_->omega * mass;
  sources[energy] = (2 * side - 1) * mass * drop / grid.widths(0)[cell[0]];
  return sources;
}

std::array<double, Forces::count> Forces::from_finer_flux(int d, int side, const Index& cell,
                                                          double loss) const {
  const Grid& grid = tile_.block.grid;
  std::array<double, count> sources{};
  if (box_ && d == 0)
    sources.at(momentum + grid.azimuth()) =
        -box_->omega * (2 * side - 1) * loss * grid.widths(0)[cell[0]];
  if (turning_) sources.at(momentum + grid.azimuth()) = loss * turning_->speed[cell];
  if (!potential_.empty()) sources[energy] = loss * potential_values_.back()[cell];
  return sources;
}

Forces::Velocity Forces::velocity(const Index& start, int count) const {
  const double* first = tile_.primitives.at(start, cell_slot::v);
  Velocity v{first, first + kPitch, first + 2 * kPitch};
  if (!tile_.stage->orbit) return v;
  const double* orbit = tile_.stage->orbit.at(start);
  double* sum = azimuthal_ + kRowAlignment;
  const double* relative = std::exchange(v[tile_.block.grid.azimuth()], sum);
  for (int i = -1; i < count; i += kLanes) store(sum + i, load(relative + i) + load(orbit + i));
  return v;
}

void Forces::compute(const Index& start, int count, double* out) const {
  for (int slot = 0; slot < psi; ++slot) {
    if (acts_on(slot)) std::fill_n(out + slot * kPitch, padded(count), 0.0);
  }
  const Velocity v = velocity(start, count);
  if (box_) add_rotation(start, count, v, out);
  if (omega_ != 0) add_coriolis(start, count, v, out);
  for (int a = 0; a < 3; ++a) {
    if (!tile_.block.metric.flat(a)) add_curvature(a, start, count, v, out);
    if (!potential_.empty() && tile_.block.grid.present(a)) add_potential(a, start, count, out);
    if (!acceleration_.empty()) add_acceleration(a, start, count, v, out);
  }
  if (!acts_on(psi)) return;
  const double rate = kCleaningDamping * tile_.stage->cleaning_rate;
  const double* cell = tile_.primitives.at(start);
  for (int i = 0; i < count; i += kLanes) put(out + i, psi, -rate * get(cell + i, cell_slot::psi));
}

/// The stress along the other two axes, turned toward axis a. The shear stresses need no source,
/// because the fluxes carry their lever arms. The pressure goes through the same difference as its
/// flux, so the two cancel in gas at rest.
void Forces::add_curvature(int a, const Index& start, int count, const Velocity& velocity,
                           double* out) const {
  const DifferenceRow<false> divergence(bending_[a].pressure, start);
  const std::array others{next(a), after_next(a)};
  const std::array bend{SeparableRow(bending_[a].curvature[0], start),
                        SeparableRow(bending_[a].curvature[1], start)};
  const double* own = &turned_[0][start[0]];
  const double* inner = &turned_[1][start[0]];
  const bool isothermal = tile_.isothermal;
  const double* row = tile_.primitives.at(start);
  for (int i = 0; i < count; i += kLanes) {
    using namespace cell_slot;
    const double* cell = row + i;
    const Lanes pressure =
        (isothermal ? get(cell, p) * get(cell, rho) : get(cell, p)) +
        0.5 * (square(get(cell, B)) + square(get(cell, B + 1)) + square(get(cell, B + 2)));
    Lanes force = divergence(pressure, pressure, i);
    for (size_t n = 0; n < 2; ++n) {
      const double* along = velocity[others[n]] + i;
      const Lanes turned =
          a == 0 ? load(own + i) * load(along) + load(inner + i) * load(along - 1) : load(along);
      force +=
          bend[n](i) * (get(cell, rho) * (load(along) * turned) - square(get(cell, B + others[n])));
    }
    add(out + i, momentum + a, force);
  }
}

/// The work is done on the mass fluxes, so that the energy with rho * potential is conserved.
void Forces::add_potential(int d, const Index& start, int count, double* out) const {
  const DifferenceRow<false> divergence(tile_.block.metric.divergence(d), start);
  const SeparableRow inverse_length(bending_[d].inverse_length, start);
  const SeparableRow below(bending_[d].drop[0], start);
  const SeparableRow above(bending_[d].drop[1], start);
  const bool flat = tile_.block.metric.flat(d);
  const double* centre = potential_values_.back().at(start);
  const double* lower = potential_values_[d].at(start);
  const double* upper = potential_values_[d].at(moved(start, d, 1));
  const double* mass_in = tile_.fluxes[d].at(start, flux_slot::mass);
  const double* mass_out = tile_.fluxes[d].at(moved(start, d, 1), flux_slot::mass);
  const double* rho = tile_.primitives.at(start, cell_slot::rho);
  // The mass flux along the azimuth leaves out the orbit, on which the force works too.
  const double* orbit = tile_.stage->orbit && d == tile_.block.grid.azimuth()
                            ? tile_.stage->orbit.at(start)
                            : nullptr;
  for (int i = 0; i < count; i += kLanes) {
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

void Forces::add_acceleration(int a, const Index& start, int count, const Velocity& v,
                              double* out) const {
  const double* acceleration = acceleration_values_[a].at(start);
  const double* row = tile_.primitives.at(start);
  for (int i = 0; i < count; i += kLanes) {
    const Lanes force = get(row + i, cell_slot::rho) * load(acceleration + i);
    add(out + i, momentum + a, force);
    add(out + i, energy, force * load(v[a] + i));
  }
}

/// On a curved grid, the mass fluxes carry the frame's angular momentum, and the gas gets what that
/// changes by. So the sum of the two is conserved (Kley 1998).
void Forces::add_coriolis(const Index& start, int count, const Velocity& v, double* out) const {
  const Grid& grid = tile_.block.grid;
  const int phi = grid.azimuth();
  const double* rho = tile_.primitives.at(start, cell_slot::rho);
  if (!turning_) {
    const int x = grid.storage_axis(0);
    for (int i = 0; i < count; i += kLanes) {
      add(out + i, momentum + x, 2 * omega_ * load(rho + i) * load(v[phi] + i));
      add(out + i, momentum + phi, -2 * omega_ * load(rho + i) * load(v[x] + i));
    }
    return;
  }
  const SeparableRow speed(turning_->speed, start);
  const SeparableRow own(turning_->in_cell, start);
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (!tile_.block.metric.bends(d, phi)) continue;
    const SeparableRow curvature(tile_.block.metric.curvature(d, phi), start);
    const DifferenceRow<false> torque(turning_->torque[d], start);
    const SeparableRow below(turning_->on_face[d], start);
    const SeparableRow above(turning_->on_face[d], moved(start, d, 1));
    const double* mass_in = tile_.fluxes[d].at(start, flux_slot::mass);
    const double* mass_out = tile_.fluxes[d].at(moved(start, d, 1), flux_slot::mass);
    for (int i = 0; i < count; i += kLanes) {
      add(out + i, momentum + d, 2.0 * speed(i) * curvature(i) * load(rho + i) * load(v[phi] + i));
      add(out + i, momentum + phi,
          torque(load(mass_in + i) * (own(i) - below(i)), load(mass_out + i) * (own(i) - above(i)),
                 i));
    }
  }
}

/// The Coriolis force, and the epicycles' sources on the motion relative to the orbits, or to an
/// equilibrium. The force along the orbit acts on the same mass fluxes that the tide works on.
/// Otherwise their difference would be heat, in proportion to x.
void Forces::add_rotation(const Index& start, int count, const Velocity& v, double* out) const {
  const int y = tile_.block.grid.azimuth();
  const double coriolis = 2 * box_->omega;
  const double gain = tile_.stage->epicycle.gain;
  const std::array work = tile_.stage->epicycle.work;
  const double* x = &tile_.block.grid.coordinates(0, kCentre)[start[0]];
  const double* mass_in = tile_.fluxes[0].at(start, flux_slot::mass);
  const double* density = tile_.primitives.at(start, cell_slot::rho);
  const double* stray =
      tile_.stage->steady.rho ? tile_.deviations.at(start, cell_slot::v) : nullptr;
  for (int i = 0; i < count; i += kLanes) {
    const Lanes rho = load(density + i);
    const Lanes vx = load(v[0] + i);
    const Lanes vy = load(v[y] + i);
    const Lanes outward = stray != nullptr ? load(stray + i) : vx;
    const Lanes relative = stray != nullptr ? get(stray + i, y) : vy - box_->shear() * load(x + i);
    add(out + i, momentum, rho * (gain * outward + coriolis * vy));
    add(out + i, momentum + y,
        rho * gain * relative - box_->omega * (load(mass_in + i) + load(mass_in + i + 1)));
    add(out + i, energy,
        rho * (gain * (outward * (vx - outward) + relative * (vy - relative)) +
               outward * (work[0] * outward + work[1] * relative) + work[2] * square(relative)));
  }
}

}  // namespace mhd
