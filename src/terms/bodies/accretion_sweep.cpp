#include "terms/bodies/accretion_sweep.hpp"

#include <map>

namespace mhd {
namespace {

/// The mass that a cell hands to the bodies, or the rate of that.
struct Loss {
  Index at;
  Parcel gas{};
  double mass = 0;
};

MHD_INLINE void take(const StateView& gas, const Parcel& parcel, const Index& at, double share,
                     const StateView& out) {
  out.rho[at] -= share * gas.rho[at];
  for (int a = 0; a < 3; ++a) out.momentum[a][at] -= share * gas.momentum[a][at];
  for (size_t n = 0; n < gas.tracers.size(); ++n) out.tracers[n][at] -= share * gas.tracers[n][at];
  if (gas.energy) out.energy[at] -= share * (gas.energy[at] - parcel.magnetic);
}

/// What one source drains in a stage.
struct Drain {
  Source source;
  Periods periods;
  Surroundings around;
  BondiFlow flow;
  double gamma, dt;
};

MHD_KERNEL void drain_cell(const Index& place, const PlacesView& places, const Drain& drain,
                           std::span<const NearCell> cells, std::span<const double> pressures,
                           const StateView& from, const StateView& out, std::span<Gain> gains) {
  const auto& [source, periods, around, flow, gamma, dt] = drain;
  const auto& [at, offset] = cells[place[0]];
  const double pressure = pressures[place[0]];
  const Parcel gas = places.parcel(from, at);
  const Triple wind = source.image.sign * around.wind;
  const Triple velocity = places.velocity_near(periods, source.position, gas, at);
  const Triple fall = velocity - source.velocity - wind;
  const BondiFlow::Speeds squared{gamma * pressure / gas.rho, 2 * gas.magnetic / gas.rho,
                                  dot(wind, wind), dot(fall, fall)};
  const double rate =
      drain_weight(source, offset) * flow.drain(source, offset, squared, around.volume);
  gains[place[0]] = Gain::of(rate * gas.rho * gas.volume, offset, velocity);
  take(from, gas, at, rate * dt, out);
  if (out.energy) out.energy[at] -= rate * dt * pressure;
  for (size_t n = 0; n < out.carried.size(); ++n)
    out.carried[n][at] -= rate * dt * from.carried[n][at];
}

MHD_KERNEL void find_inflow(const Index& at, const PlacesView& places, const StateView& state,
                            View radial_flux, const Separable& area, std::span<Loss> losses) {
  losses[at[2] * places.grid().cells(1) + at[1]] = {at, places.motion(state, at),
                                                    -radial_flux[at] * area[at]};
}

/// A stage with other gas will not stand.
MHD_INLINE bool is_finite(const Parcel& gas) {
  return std::isfinite(gas.rho + length(gas.velocity));
}

struct Skim {
  double density;
  View potential;
  double owed, gamma;
  std::array<Separable, 3> inverse_width;
};

/// The `losses` come with their cells.
MHD_KERNEL void skim_cell(const Index& place, const PlacesView& places, const Skim& skim,
                          const StateView& gas, std::span<Loss> losses) {
  auto& [at, cell, mass] = losses[place[0]];
  cell = places.parcel(gas, at);
  if (!is_finite(cell)) return;
  const double share = 1 - skim.density / cell.rho;
  mass = share * cell.rho * cell.volume;
  const View& potential = skim.potential;
  double work = 0;
  for (int d = 0; potential && d < places.grid().dimensions(); ++d) {
    const double drop = (potential[moved(at, d, -1)] - potential[moved(at, d, 1)]) / 2;
    work += skim.owed * gas.momentum[d][at] * drop * skim.inverse_width[d][at];
  }
  take(gas, cell, at, share, gas);
  if (potential) gas.energy[at] -= share * work;
  for (const View& carried : gas.carried) carried[at] *= power(1 - share, 1 / skim.gamma);
}

}  // namespace

void AccretionSweep::note(const Source& source, const Gain& gain) const {
  size_t place = Gain::kValues * source.image.body;
  for (const double value : source.image.reflected(gain).values())
    terms_.emplace_back(place++, value);
}

void AccretionSweep::survey(const State& state) const {
  for (const Source& source : sources_) {
    if (!source.drains) continue;
    const std::vector<NearCell> cells = places_.cells_within(
        source.position, source.radius,
        {&state.rho, &state.momentum[0], &state.momentum[1], &state.momentum[2]});
    const std::vector<Parcel> parcels = places_.parcels(state, cells, source.position, false);
    for (size_t n = 0; n < cells.size(); ++n) {
      const Parcel& gas = parcels[n];
      const double volume = drain_weight(source, cells[n].offset) * gas.volume;
      const Triple momentum =
          (volume * gas.rho) * (source.image.sign * (gas.velocity - source.velocity));
      size_t place = Surroundings::kValues * source.image.body;
      for (const double value : {volume, volume * gas.rho, momentum[0], momentum[1], momentum[2]})
        terms_.emplace_back(place++, value);
    }
  }
}

void AccretionSweep::drain(const StateView& from, const StateReader& reader, const BondiFlow& flow,
                           const std::vector<Surroundings>& surroundings, const StateView& out,
                           double dt) const {
  const double gamma = block_.model.ideal ? block_.model.gamma : 1;
  for (const Source& source : sources_) {
    if (!source.drains) continue;
    const std::vector<NearCell> cells = places_.cells_within(
        source.position, source.radius,
        {&from.rho, &from.momentum[0], &from.momentum[1], &from.momentum[2], &from.B[0], &from.B[1],
         &from.B[2], &out.rho, &out.momentum[0], &out.momentum[1], &out.momentum[2]});
    if (cells.empty()) continue;
    std::vector<double> pressures(cells.size());
    for (size_t n = 0; n < cells.size(); ++n) reader(Symbol::p, cells[n].at, 1, &pressures[n]);
    std::vector<Gain> gains(cells.size());
    launch<drain_cell>(
        places_in(cells), places_,
        Drain{source, places_.space().periods(), surroundings[source.image.body], flow, gamma, dt},
        cells, pressures, from, out, gains);
    for (const Gain& gain : gains) note(source, gain);
  }
}

void AccretionSweep::share_out(std::span<const Source* const> takers, const Triple& place,
                               double mass, const Parcel& gas, const Index& at) const {
  for (const Source* source : takers) {
    note(*source,
         Gain::of(mass / static_cast<double>(takers.size()),
                  places_.space().shortest(place - source->position),
                  places_.velocity_near(places_.space().periods(), source->position, gas, at)));
  }
}

void AccretionSweep::catch_inflow(const State& from, const View& radial_flux) const {
  const Grid& grid = block_.grid;
  const double inner = grid.axis(0).faces.front();
  if (grid.geometry() == Geometry::cartesian || inner == 0 || !grid.at_boundary(0, 0)) return;
  const double heaviest = std::ranges::max(sources_, {}, &Source::mass).mass;
  const Box cells = grid.interior().layer(0, 0);
  std::vector<Loss> losses(cells.count());
  launch<find_inflow>(cells, places_, from, radial_flux, block_.metric.divergence(0).weight,
                      losses);
  for (const auto& [at, gas, mass] : losses) {
    const Triple face =
        places_.place(at) - (block_.metric.centroids(0)[0] - inner) * places_.unit(0, at);
    std::vector<const Source*> takers;
    for (const Source& source : sources_) {
      const double distance = length(places_.space().shortest(face - source.position));
      // What enters does not come from a planet that happens to pass.
      const bool reaches =
          distance < (1 + 1e-9) * source.given_radius && (mass > 0 || source.mass == heaviest);
      if (reaches || (source.fills_hole && source.image.is_itself())) takers.push_back(&source);
    }
    share_out(takers, face, mass, gas, at);
  }
}

void AccretionSweep::skim(const StateView& gas, double density, const View& potential,
                          double owed) const {
  std::map<Index, std::vector<const Source*>> dense;
  for (const Source& source : sources_) {
    const std::vector<NearCell> cells = places_.cells_within(source.position, source.radius);
    const std::vector<double> rho = values_in(gas.rho, cells);
    for (size_t n = 0; n < cells.size(); ++n) {
      if (rho[n] > density) dense[cells[n].at].push_back(&source);
    }
  }
  std::vector<Loss> losses;
  losses.reserve(dense.size());
  for (const auto& [at, takers] : dense) losses.push_back({at});
  const Metric& metric = block_.metric;
  launch<skim_cell>(
      places_in(losses), places_,
      Skim{density,
           potential,
           owed,
           block_.model.gamma,
           {metric.inverse_width(0), metric.inverse_width(1), metric.inverse_width(2)}},
      gas, losses);
  for (const auto& [at, parcel, mass] : losses) {
    if (is_finite(parcel)) share_out(dense[at], places_.place(at), mass, parcel, at);
  }
}

}  // namespace mhd
