#include "terms/orbits/ring_sweep.hpp"

#include "grid/operators.hpp"
#include "grid/tiles.hpp"
#include "physics/frame.hpp"
#include "rings/ring_shift.hpp"

namespace mhd {
namespace {

/// The gas needs the most spare rings.
constexpr int kMostRings = RingMover::kRings + 5;

/// The two sums are scratch memory, with which the rows are read in the order in which they lie.
MHD_KERNEL void find_mean_velocity(const Run& run, int azimuth, int cells, View rho, View momentum,
                                   View mass_sum, View momentum_sum, View velocity) {
  const auto sum_around = [&](const View& values, const View& sums) {
    double* sum = sums.at(run.start);
    fill_row(sum, run.count, 0);
    for (int j = 0; j < cells; ++j) {
      const double* row = values.at(moved(run.start, azimuth, j));
      for (const int i : run) store(sum + i, load(sum + i) + load(row + i));
    }
    return row_of(sums, run.start);
  };
  const auto mass = sum_around(rho, mass_sum);
  const auto total = sum_around(momentum, momentum_sum);
  for (const int i : run) store_where(run.inside(i), velocity.at(run.at(i)), total(i) / mass(i));
}

/// How far the rings of cells, or of the faces between them, move.
struct Move {
  int azimuth;
  View velocity;
  /// From the velocity below a face to that above it.
  std::ptrdiff_t step;
  Separable inverse_length;
  double dt;
  RingScratch scratch;

  /// Calls `visit(first index, w, mover, spare rings)` for each vector of rings, with the mover set
  /// for them.
  template <class Visit>
  MHD_INLINE void for_rings(const Run& run, const Visit& visit) const {
    const SeparableRow per_length(inverse_length, run.start);
    const double* above = velocity.at(run.start);
    SpareRings spare = scratch.at(run.start);
    RingMover mover(spare.take(RingMover::kRings));
    for (const int i : run) {
      const Lanes w = choose(run.inside(i), 0.5 * (load(above - step + i) + load(above + i)), 0.0);
      mover.set_distance(dt * w * per_length(i));
      visit(run.at(i), w, mover, spare);
    }
  }
};

MHD_HOST_DEVICE void move_density(const Run& run, const Move& move, View density, View out) {
  move.for_rings(run, [&](const Index& at, const Lanes& /*w*/, RingMover& mover, SpareRings spare) {
    const RingView ring = spare.take();
    ring.read(density.at(at), density.stride(move.azimuth));
    mover.shift(ring, LaneMask(true));
    ring.write(out.at(at), out.stride(move.azimuth));
  });
}

/// A variable that is the same in the ring's frame.
struct Passenger {
  View from, out;
  bool goes_with_mass;
};

MHD_HOST_DEVICE void move_gas(const Run& run, const Move& move, const StateView& from,
                              const StateView& out, std::span<const Passenger> others) {
  const int azimuth = move.azimuth;
  const std::ptrdiff_t stride = from.rho.stride(azimuth);
  const LaneMask bounded(true);
  move.for_rings(run, [&](const Index& at, const Lanes& w, RingMover& mover, SpareRings spare) {
    const int n = spare.cells;
    const RingView rho = spare.take();
    const RingView moved_rho = spare.take();
    const RingView shed = spare.take();
    // Momentum and energy move as the ring sees them. Otherwise the limiter's error in the large
    // energy of the orbit would swamp the pressure.
    const RingView momentum = spare[0];
    const RingView energy = spare[1];
    rho.read(from.rho.at(at), stride);
    momentum.read(from.momentum[azimuth].at(at), stride);
    if (from.energy) energy.read(from.energy.at(at), stride);
    for (int j = -2; j < n + 2; ++j) {
      boost(-w, rho[j], momentum[j], energy[j]);
      moved_rho[j] = rho[j];
    }
    mover.shift(moved_rho, bounded);
    shed.set([outflow = mover.outflow()](int j) { return outflow[j]; });
    // Velocities go with the mass, so a thin cell gets none of a dense one's error.
    mover.shift_with(momentum, rho, shed);
    if (from.energy) mover.shift(energy, bounded);
    for (int j = 0; j < n; ++j) boost(w, moved_rho[j], momentum[j], energy[j]);
    moved_rho.write(out.rho.at(at), stride);
    momentum.write(out.momentum[azimuth].at(at), stride);
    if (from.energy) energy.write(out.energy.at(at), stride);

    const RingView ring = spare.take();
    for (const Passenger& other : others) {
      ring.read(other.from.at(at), stride);
      if (other.goes_with_mass) {
        mover.shift_with(ring, rho, shed);
      } else {
        mover.shift(ring, bounded);
      }
      ring.write(other.out.at(at), stride);
    }
  });
}

/// The faces at which the mean flux is swept up exactly, if there are `any`.
struct ExactFaces {
  bool any;
  AxisTable places;
  double first, last;
};

MHD_HOST_DEVICE void sweep_up_flux(const Run& run, const Move& move, View field,
                                   const Separable& area_per_edge, double sign,
                                   const ExactFaces& exact, View edges) {
  const std::ptrdiff_t stride = edges.stride(move.azimuth);
  move.for_rings(run, [&](const Index& at, const Lanes& /*w*/, RingMover& mover, SpareRings spare) {
    const RingView ring = spare.take();
    const Lanes factor = sign * SeparableRow(area_per_edge, at)(0);
    const Lanes x = load(&exact.places[at[0]]);
    ring.read(field.at(at), stride);
    mover.sweep(ring, LaneMask(exact.any) && (x == Lanes(exact.first) || x == Lanes(exact.last)));
    ring.set([&](int j) { return ring[j] * factor; });
    ring.write(edges.at(at), stride);
    store(edges.at(at) + ring.cells() * stride, ring[0]);
  });
}

}  // namespace

RingSweep::RingSweep(const Block& block)
    : block_(block),
      azimuth_(block.grid.azimuth()),
      frame_(block),
      velocity_(frame_.velocity()),
      zeros_(block.sampler.tabulate(0.0, {block.grid.grown(block.grid.interior(kAllAxes), 1)})),
      levels_(block),
      memory_(rings_of(block.grid.interior(kAllAxes)), block.grid.cells(azimuth_), kMostRings) {
  for (int a = 0; a < 3; ++a) {
    const AxisSet location = a == azimuth_ ? kCentre : face(a);
    inverse_length_[a] = inverse(block.metric.arc(azimuth_, location));
    if (a == azimuth_) continue;

    const int along = 3 - a - azimuth_;
    area_per_edge_[a] = block.metric.measure(edge(a), face(a)) *
                        inverse(block.metric.measure(face(along), edge(along)));
  }
}

void RingSweep::follow(const State& state) {
  const Box rings = rings_of(block_.grid.grown(block_.grid.interior(), block_.grid.ghosts()));
  launch<find_mean_velocity>(rings, azimuth_, block_.grid.cells(azimuth_), state.rho,
                             state.momentum[azimuth_], tile_scratch(rings), tile_scratch(rings),
                             velocity_);
}

State RingSweep::advance(const State& state, double dt) {
  State out = new_state(block_.grid, block_.model);
  move_cells(state, out, dt);
  if (block_.model.staggered) {
    move_faces(state.B, out.B, dt);
  } else {
    // The field has moved as cell values, which does not wind it up.
    add_scaled(frame_.winding_rate(out.B), dt, out.B[azimuth_], out.B[azimuth_],
               block_.grid.interior());
  }
  return out;
}

template <auto Kernel, class... Arguments>
void RingSweep::move_rings(int normal, double dt, const Arguments&... arguments) const {
  const Grid& grid = block_.grid;
  const Move move{azimuth_,
                  velocity_,
                  grid.present(normal) ? velocity_.stride(normal) : 0,
                  inverse_length_[normal],
                  dt,
                  memory_};
  launch<Kernel>(rings_of(grid.interior(face(normal))), move, arguments...);
}

Field RingSweep::advance(const Field& density, double dt) {
  Field out = block_.grid.field();
  move_rings<move_density>(azimuth_, dt, density, out);
  return out;
}

void RingSweep::move_cells(const State& from, const State& out, double dt) {
  const std::vector<Variable> sources = from.variables(block_.model);
  const std::vector<Variable> targets = out.variables(block_.model);
  std::vector<Passenger> others;
  for (size_t v = 0; v < sources.size(); ++v) {
    const auto& [values, kind, component, location] = sources[v];
    const bool boosted = kind == Kind::density || kind == Kind::energy ||
                         (kind == Kind::momentum && component == azimuth_);
    if (!boosted && location == kCentre)
      others.push_back({values, targets[v].values, kind == Kind::tracer || kind == Kind::momentum});
  }
  move_rings<move_gas>(azimuth_, dt, from, out, others);
}

/// The time integral of E = -w x B is the flux that an edge sweeps up. Its curl moves the field
/// and winds it up, and keeps the divergence.
void RingSweep::move_faces(const VectorField& from, const VectorField& out, double dt) {
  const Grid& grid = block_.grid;
  VectorField integral;
  integral[azimuth_] = zeros_;
  for (const int a : {next(azimuth_), after_next(azimuth_)}) {
    const Field& edges = integral[3 - a - azimuth_] = grid.field();
    // The parabolas sweep up the mean field only to truncation error. At the boundaries of a
    // shearing box, that would change the net flux along the orbit.
    const AxisSettings& radius = grid.axis(0);
    const ExactFaces exact{a == 0 && radius.sheared(), grid.coordinates(0, face(0)),
                           radius.faces.front(), radius.faces.back()};
    move_rings<sweep_up_flux>(a, dt, from[a], area_per_edge_[a], a == next(azimuth_) ? -1 : 1,
                              exact, edges);
  }
  add_curl(grid, block_.metric.curl(), integral, -1, from, out, grid.interior());
  levels_.record(integral);
}

}  // namespace mhd
