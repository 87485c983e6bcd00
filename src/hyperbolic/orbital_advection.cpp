#include "hyperbolic/orbital_advection.hpp"

#include "formula/functions.hpp"
#include "grid/operators.hpp"
#include "grid/stencils.hpp"
#include "physics/frame.hpp"
#include "state/cell_row.hpp"

namespace mhd {

OrbitalAdvection::OrbitalAdvection(const Mesh& mesh, bool shearing_box)
    : mesh_(mesh),
      azimuth_(mesh.grid.azimuth()),
      fixed_(shearing_box),
      shift_(mesh.grid.cells(azimuth_)),
      rho_(mesh.grid.cells(azimuth_)),
      moved_rho_(rho_),
      shed_(rho_),
      first_(rho_),
      second_(rho_) {
  const Grid& grid = mesh.grid;
  const Box all = grid.grown(grid.interior(kAllAxes), grid.ghosts());
  zeros_ = mesh.sampler.tabulate(0.0, {all});
  velocity_ = fixed_ ? mesh.sampler.tabulate(mesh.model.shear * Formula(Symbol::x1), {all})
                     : Field(rings_of(all).grown(0, 0, kLanes)).spread_along(azimuth_);
  for (int a = 0; a < 3; ++a) {
    const AxisSet location = a == azimuth_ ? kCentre : face(a);
    inverse_length_[a] = inverse(mesh.metric.arc(azimuth_, location));
    if (a == azimuth_) continue;
    shear_[a] = mesh.metric.strain(a, azimuth_);
    const int along = 3 - a - azimuth_;
    area_per_edge_[a] = mesh.metric.measure(edge(a), face(a)) *
                        inverse(mesh.metric.measure(face(along), edge(along)));
  }
}

void OrbitalAdvection::follow(const State& state) {
  if (fixed_) return;
  const Box rings = rings_of(mesh_.grid.grown(mesh_.grid.interior(), mesh_.grid.ghosts()));
  const int count = rings.size(0);
  std::vector<double> mass(count);
  for_rows(rings, [&](const Index& start) {
    double* w = velocity_.at(start);
    std::fill_n(w, count, 0.0);
    std::ranges::fill(mass, 0.0);
    for (int j = 0; j < rho_.cells(); ++j) {
      const double* rho = state.rho.at(moved(start, azimuth_, j));
      const double* momentum = state.momentum[azimuth_].at(moved(start, azimuth_, j));
      for (int i = 0; i < count; ++i) {
        mass[i] += rho[i];
        w[i] += momentum[i];
      }
    }
    for (int i = 0; i < count; ++i) w[i] /= mass[i];
  });
}

double OrbitalAdvection::slip_rate() const {
  const Grid& grid = mesh_.grid;
  const auto rate = [&](const Index& at) { return velocity_[at] * inverse_length_[azimuth_][at]; };
  double most = 0;
  for_each(rings_of(grid.interior()), [&](const Index& at) {
    for (int d = 0; d < grid.dimensions(); ++d) {
      if (d == azimuth_ || (at[d] == 0 && grid.at_boundary(d, 0))) continue;
      most = std::max(most, std::abs(rate(at) - rate(moved(at, d, -1))));
    }
  });
  return most;
}

State OrbitalAdvection::advance(const State& state, double dt) {
  State out = new_state(mesh_.grid, mesh_.model);
  move_cells(state, out, dt);
  if (mesh_.model.staggered) {
    move_faces(state.B, out.B, dt);
  } else {
    // The field has moved as cell values, which does not wind it up.
    add_scaled(winding_rate(out.B), dt, out.B[azimuth_], out.B[azimuth_], mesh_.grid.interior());
  }
  return out;
}

template <class Visit>
void OrbitalAdvection::for_rings(int normal, double dt, const Visit& visit) {
  const Grid& grid = mesh_.grid;
  const Box rings = rings_of(grid.interior(face(normal)));
  for_rows(rings, [&](const Index& start) {
    const SeparableRow inverse_length(inverse_length_[normal], start);
    const double* above = velocity_.at(start);
    const double* below = velocity_.at(grid.step(start, normal, -1));
    for (int i = 0; i < rings.size(0); i += kLanes) {
      const Lanes w =
          choose(first_lanes(rings.size(0) - i), 0.5 * (load(below + i) + load(above + i)), 0.0);
      shift_.set_distance(dt * w * inverse_length(i));
      visit(moved(start, 0, i), w);
    }
  });
}

Field OrbitalAdvection::advance(const Field& density, double dt) {
  Field out = mesh_.grid.field();
  for_rings(azimuth_, dt, [&](const Index& at, const Lanes& /*w*/) {
    first_.read(density.at(at), density.stride(azimuth_));
    shift_.shift(first_, LaneMask(true));
    first_.write(out.at(at), out.stride(azimuth_));
  });
  return out;
}

void OrbitalAdvection::move_cells(const State& from, const State& out, double dt) {
  const std::vector<Variable> sources = from.variables(mesh_.model);
  const std::vector<Variable> targets = out.variables(mesh_.model);
  const std::ptrdiff_t stride = from.rho.stride(azimuth_);
  const int n = rho_.cells();
  const LaneMask bounded(true);
  for_rings(azimuth_, dt, [&](const Index& at, const Lanes& w) {
    // Momentum and energy move as the ring sees them. Otherwise the limiter's error in the large
    // energy of the orbit would swamp the pressure.
    Ring& momentum = first_;
    Ring& energy = second_;
    rho_.read(from.rho.at(at), stride);
    momentum.read(from.momentum[azimuth_].at(at), stride);
    if (from.energy) energy.read(from.energy.at(at), stride);
    for (int j = -2; j < n + 2; ++j) boost(-w, rho_[j], momentum[j], energy[j]);
    moved_rho_ = rho_;
    shift_.shift(moved_rho_, bounded);
    shed_ = shift_.outflow();
    // Velocities go with the mass, so a thin cell gets none of a dense one's error.
    shift_.shift_with(momentum, rho_, shed_);
    if (from.energy) shift_.shift(energy, bounded);
    for (int j = 0; j < n; ++j) boost(w, moved_rho_[j], momentum[j], energy[j]);
    moved_rho_.write(out.rho.at(at), stride);
    momentum.write(out.momentum[azimuth_].at(at), stride);
    if (from.energy) energy.write(out.energy.at(at), stride);

    for (size_t v = 0; v < sources.size(); ++v) {
      const auto& [values, kind, component, location] = sources[v];
      const bool done = kind == Kind::scalar || kind == Kind::energy ||
                        (kind == Kind::velocity && component == azimuth_);
      if (done || location != kCentre) continue;
      first_.read(values.at(at), stride);
      if (kind == Kind::tracer || kind == Kind::velocity) {
        shift_.shift_with(first_, rho_, shed_);
      } else {
        shift_.shift(first_, bounded);
      }
      first_.write(targets[v].values.at(at), stride);
    }
  });
}

/// The time integral of E = -w x B is the flux that an edge sweeps up. Its curl moves the field
/// and winds it up, and keeps the divergence.
void OrbitalAdvection::move_faces(const VectorField& from, const VectorField& out, double dt) {
  const Grid& grid = mesh_.grid;
  VectorField integral;
  integral[azimuth_] = zeros_;
  for (const int a : {next(azimuth_), after_next(azimuth_)}) {
    const Field& edges = integral[3 - a - azimuth_] = grid.field();
    const double sign = a == next(azimuth_) ? -1 : 1;
    const std::ptrdiff_t stride = edges.stride(azimuth_);
    for_rings(a, dt, [&](const Index& at, const Lanes& /*w*/) {
      const Lanes factor = sign * SeparableRow(area_per_edge_[a], at)(0);
      first_.read(from[a].at(at), stride);
      // The parabolas sweep up the mean field only to truncation error. At the ends of a shearing
      // box, that would change the net flux along the orbit.
      const Lanes x = load(&grid.coordinates(0, face(0))[at[0]]);
      const AxisSettings& radius = grid.axis(0);
      shift_.sweep(first_,
                   LaneMask(a == 0 && radius.sheared()) &&
                       (x == Lanes(radius.faces.front()) || x == Lanes(radius.faces.back())));
      for (int j = 0; j < first_.cells(); ++j) first_[j] *= factor;
      first_.write(edges.at(at), stride);
      store(edges.at(at) + first_.cells() * stride, first_[0]);
    });
  }
  add_curl(grid, mesh_.metric.curl(), integral, -1, from, out, grid.interior());
}

[[gnu::flatten]] Field OrbitalAdvection::winding_rate(const VectorField& field) const {
  const Grid& grid = mesh_.grid;
  Field rate = grid.field();
  for_rows(grid.interior(), [&](const Index& start) {
    const CentredFieldRow centred(grid, mesh_.model.staggered, field, start);
    double* sum = rate.at(start);
    unroll<3>([&](auto d) {
      if (d == azimuth_ || !grid.present(d)) return;
      const DerivativeRow<false> below(shear_[d], start, rows_of(velocity_));
      const DerivativeRow<false> above(shear_[d], moved(start, d, 1), rows_of(velocity_));
      for (int i = 0; i < grid.cells(0); i += kLanes) {
        const Lanes part = 0.5 * centred(i)[d] * (below(i) + above(i));
        store(sum + i, d == 0 ? part : load(sum + i) + part);
      }
    });
  });
  return rate;
}

OrbitalAdvection::Winding OrbitalAdvection::winding(const VectorField& field) const {
  const Grid& grid = mesh_.grid;
  Winding result{winding_rate(field), grid.field()};
  for_rows(grid.interior(), [&](const Index& start) {
    const CentredFieldRow centred(grid, mesh_.model.staggered, field, start);
    double* power = result.power.at(start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const Lanes rate = load(power + i);
      store(power + i, rate * centred(i)[azimuth_]);
      store(result.growth.at(start) + i, rate * rate);
    }
  });
  return result;
}

}  // namespace mhd
