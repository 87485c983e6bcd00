#include "terms/viscosity/viscous_sweep.hpp"

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A cell holds mu; its share of the stress along b on its d-faces, in slot
/// `share` + 3d + b; and the force from the curvature of the grid.
enum Slot : int { mu, share, bend = share + 9, slots = bend + 3 };
/// A face holds the three stresses, and then their work.
constexpr int kWork = 3;
/// Compression meets 4/3 of the viscosity that shear does, and no motion meets more.
constexpr double kCompression = 4.0 / 3;
/// Covers the curvature terms, and their products with the derivatives.
constexpr double kBending = 3;

/// On a uniform grid, each weight of a cell is a half, and those on faces are left out.
template <bool Uniform>
struct WeightRow : SeparableRow {
  using SeparableRow::SeparableRow;
  MHD_INLINE Lanes operator()(int i) const {
    return Uniform ? Lanes(0.5) : SeparableRow::operator()(i);
  }
};

/// Turns a vector by a right angle about the axis, at the cells of a row.
class QuarterTurn {
 public:
  MHD_INLINE QuarterTurn(const ViscousWeights& weights, int phi, const Index& start)
      : phi_(phi),
        outward_{{{weights.outward[0], start},
                  {weights.outward[1], start},
                  {weights.outward[2], start}}} {}

  MHD_INLINE LaneVector operator()(const LaneVector& vector, int i) const {
    const LaneVector outward{outward_[0](i), outward_[1](i), outward_[2](i)};
    const Lanes along = phi_ == 1 ? vector[1] : vector[2];
    LaneVector turned;
    unroll<3>([&](auto a) { turned[a] = a == phi_ ? dot(outward, vector) : -outward[a] * along; });
    return turned;
  }

 private:
  int phi_;
  std::array<SeparableRow, 3> outward_;
};

/// The derivatives of a velocity along phi, on a row of faces.
MHD_INLINE auto slopes_around(const ViscousWeights& weights, int phi, const VectorView& velocity,
                              const Index& start) {
  const auto row = [&](int b) {
    return DerivativeRow<false>(weights.strain[phi][b], start, rows_of(velocity[b]));
  };
  return [rows = std::array{row(0), row(1), row(2)}](int i) {
    return LaneVector{rows[0](i), rows[1](i), rows[2](i)};
  };
}

/// What the kernels know of a `ViscousStage`. Without a `working` velocity, the `energy` is unused.
struct StageView {
  explicit StageView(const ViscousStage& stage)
      : rho(stage.rho),
        nu(stage.nu),
        energy(stage.out.energy),
        velocity(stage.velocity),
        working(stage.working),
        force(stage.out.momentum) {}

  MHD_INLINE void add(const Index& cell, int slot, double change) const {
    if (slot != kWork) {
      force[slot][cell] += change;
    } else if (working[0]) {
      energy[cell] += change;
    }
  }

  View rho, nu, energy;
  VectorView velocity, working, force;
};

/// The same mean derivatives along phi, in the cell's basis.
MHD_INLINE void cells_around(const Run& run, const FluxRows& rows, const ViscousWeights& weights,
                             const StageView& stage) {
  const Index start = run.start;
  const int phi = rows.grid.azimuth();
  const std::array faces{start, moved(start, phi, 1)};
  const std::array slopes{slopes_around(weights, phi, stage.velocity, faces[0]),
                          slopes_around(weights, phi, stage.velocity, faces[1])};
  const std::array turn{SeparableRow(weights.turn, faces[0]), SeparableRow(weights.turn, faces[1])};
  const QuarterTurn turned(weights, phi, start);
  std::array<std::array<SeparableRow, 3>, 3> parts;
  for (int b = 0; b < 3; ++b)
    parts[b] = {{{weights.lower[phi][b], start},
                 {weights.upper[phi][b], start},
                 {weights.rest[b][phi], start}}};
  double* out = rows.cells.at(start);
  for (const int i : run) {
    const std::array own{slopes[0](i), slopes[1](i)};
    const std::array across{turned(own[0], i), turned(own[1], i)};
    unroll<3>([&](auto b) {
      const Lanes mean = parts[b][0](i) * (own[0][b] - turn[0](i) * across[0][b]) +
                         parts[b][1](i) * (own[1][b] + turn[1](i) * across[1][b]);
      store(out + (share + 3 * b + phi) * rows.pitch + i,
            b == phi ? mean : parts[b][2](i) * load(out + i) * mean);
    });
  }
}

/// Each of the two cells finds a stress in its own basis, which is turned back into the face's.
MHD_INLINE void faces_around(const Run& run, const FluxRows& rows, const ViscousWeights& weights,
                             const StageView& stage) {
  const Index start = run.start;
  const int phi = rows.grid.azimuth();
  const std::ptrdiff_t pitch = rows.pitch;
  const std::array cells{moved(start, phi, -1), start};
  const auto slopes = slopes_around(weights, phi, stage.velocity, start);
  const QuarterTurn turned(weights, phi, start);
  const SeparableRow turn(weights.turn, start);
  const SeparableRow chord(weights.chord, start);
  const SeparableRow per_gap(weights.rest_on_face[phi][phi], start);
  std::array<std::array<SeparableRow, 2>, 3> own;
  for (int b = 0; b < 3; ++b)
    own[b] = {{{weights.own[phi][b], cells[0]}, {weights.own[phi][b], cells[1]}}};
  const std::array values{rows.cells.at(cells[0]), rows.cells.at(cells[1])};
  double* out = rows.fluxes[phi].at(start);
  for (const int i : run) {
    const LaneVector slope = slopes(i);
    const LaneVector across = turned(slope, i);
    const auto of_cell = [&](int side, const Lanes& angle) {
      LaneVector stress;
      unroll<3>([&](auto b) {
        stress[b] = (b == phi ? kCompression : 1) * (slope[b] + angle * across[b]) *
                        (own[b][side](i) * load(values[side] + i)) +
                    load(values[side] + (share + 3 * phi + b) * pitch + i);
      });
      const LaneVector back = turned(stress, i);
      unroll<3>([&](auto b) { stress[b] -= angle * back[b]; });
      return stress;
    };
    const std::array both{of_cell(0, turn(i)), of_cell(1, -turn(i))};
    unroll<3>([&](auto b) {
      store(out + b * pitch + i, chord(i) * per_gap(i) * (both[0][b] + both[1][b]));
    });
  }
}

/// In a ghost cell, what needs the layer beyond it is arbitrary, and no face reads it.
template <bool Uniform>
MHD_KERNEL void in_cells(const Run& run, const FluxRows& rows, const ViscousWeights& weights,
                         const StageView& stage) {
  const Index start = run.start;
  const GridView& grid = rows.grid;
  const std::ptrdiff_t pitch = rows.pitch;
  const double* rho = stage.rho.at(start);
  const double* nu = stage.nu.at(start);
  const std::array velocity{stage.velocity[0].at(start), stage.velocity[1].at(start),
                            stage.velocity[2].at(start)};
  double* out = rows.cells.at(start);
  const auto slot_of = [&](int d, int b) { return out + (share + 3 * d + b) * pitch; };
  for (const int i : run) store(out + i, load(rho + i) * load(nu + i));

  // The mean derivative along a of component b, of which the b-faces need the part along a.
  for (int a = 0; a < 3; ++a) {
    const Index next_face = grid.step(start, a, 1);
    if (!Uniform && weights.turns && a == grid.azimuth()) {
      cells_around(run, rows, weights, stage);
      continue;
    }
    for (int b = 0; b < 3; ++b) {
      double* to = slot_of(b, a);
      if (!grid.present(a)) {
        fill_row(to, run.count, 0);
        continue;
      }
      if (!grid.present(b) && b != a) continue;
      const DerivativeRow<Uniform> below(weights.strain[a][b], start, rows_of(stage.velocity[b]));
      const DerivativeRow<Uniform> above(weights.strain[a][b], next_face,
                                         rows_of(stage.velocity[b]));
      const WeightRow<Uniform> lower(weights.lower[a][b], start);
      const WeightRow<Uniform> upper(weights.upper[a][b], start);
      const WeightRow<Uniform> rest(weights.rest[b][a], start);
      for (const int i : run) {
        const Lanes mean = lower(i) * below(i) + upper(i) * above(i);
        store(to + i, a == b ? mean : rest(i) * load(out + i) * mean);
      }
    }
  }

  std::array<std::array<SeparableRow, 3>, 3> curvature;
  std::array<WeightRow<Uniform>, 3> rest;
  for (int a = 0; a < 3; ++a) {
    rest[a] = {weights.rest[a][a], start};
    for (int b = 0; !Uniform && b < 3; ++b) curvature[a][b] = {weights.curvature[a][b], start};
  }
  for (const int i : run) {
    // The rates of stretching, and the part of each that comes from the widening of the grid.
    LaneVector stretching;
    LaneVector spread{0.0, 0.0, 0.0};
    unroll<3>([&](auto a) {
      stretching[a] = load(slot_of(a, a) + i);
      if constexpr (!Uniform) {
        for (const int b : {next(a), after_next(a)})
          spread[a] += curvature[b][a](i) * load(velocity[b] + i);
        stretching[a] += spread[a];
      }
    });
    const Lanes viscosity = kCompression * load(out + i);
    LaneVector normal;
    unroll<3>([&](auto d) {
      const Lanes others = 0.5 * (stretching[next(d)] + stretching[after_next(d)]);
      normal[d] = viscosity * (stretching[d] - others);
      store(slot_of(d, d) + i, rest[d](i) * viscosity * (spread[d] - others));
    });
    unroll<Uniform ? 0 : 3>([&](auto a) {
      store(out + (bend + a) * pitch + i,
            -(curvature[a][next(a)](i) * normal[next(a)] +
              curvature[a][after_next(a)](i) * normal[after_next(a)]));
    });
  }
}

template <bool Uniform>
MHD_KERNEL void on_faces(const Run& run, const FluxRows& rows, int d, const ViscousWeights& weights,
                         const StageView& stage) {
  const Index start = run.start;
  const std::ptrdiff_t pitch = rows.pitch;
  const Index before = moved(start, d, -1);
  const double* below = rows.cells.at(before);
  const double* above = rows.cells.at(start);
  double* out = rows.fluxes[d].at(start);
  const bool turns = !Uniform && weights.turns && d == rows.grid.azimuth();
  if (turns) faces_around(run, rows, weights, stage);
  for (int b = 0; b < 3; ++b) {
    const DerivativeRow<Uniform> strain(weights.strain[d][b], start, rows_of(stage.velocity[b]));
    const WeightRow<Uniform> own_below(weights.own[d][b], before);
    const WeightRow<Uniform> own_above(weights.own[d][b], start);
    const SeparableRow own_on_face(weights.rest_on_face[d][d], start);
    const SeparableRow rest_on_face(weights.rest_on_face[d][b], start);
    const double factor = b == d ? kCompression : 1;
    const std::ptrdiff_t shares = (share + 3 * d + b) * pitch;
    double* stress = out + b * pitch;
    for (const int i : Vectors{turns ? 0 : run.count}) {
      const Lanes own =
          factor * strain(i) * (own_below(i) * load(below + i) + own_above(i) * load(above + i));
      const Lanes rest = load(below + shares + i) + load(above + shares + i);
      store(stress + i, Uniform ? own + rest : own_on_face(i) * own + rest_on_face(i) * rest);
    }
    // The gas slips freely along a wall or an open boundary.
    if (b != d) rows.close_walls(run, d, b);
    if (!stage.working[b]) continue;
    const double* left = stage.working[b].at(before);
    const double* right = stage.working[b].at(start);
    double* work = out + kWork * pitch;
    for (const int i : run) {
      const Lanes part = load(stress + i) * 0.5 * (load(left + i) + load(right + i));
      store(work + i, b == 0 ? part : load(work + i) + part);
    }
  }
}

template <bool Uniform>
MHD_KERNEL void update(const Run& run, const FluxRows& rows, const ViscousWeights& weights,
                       const StageView& stage) {
  const Index start = run.start;
  const int dimensions = rows.grid.dimensions();
  const auto change = [&](int slot, const View& result) {
    std::array<DerivativeRow<Uniform>, 3> divergence;
    for (int d = 0; d < dimensions; ++d) {
      divergence[d] = {slot == kWork ? weights.working[d] : weights.force[d][slot], start,
                       rows.fluxes[d].rows_of(slot)};
    }
    const double* source = Uniform || slot == kWork ? nullptr : rows.cells.at(start, bend + slot);
    double* to = result.at(start);
    for (const int i : run) {
      Lanes sum = divergence[0](i);
      if (dimensions > 1) sum += divergence[1](i);
      if (dimensions > 2) sum += divergence[2](i);
      if (source != nullptr) sum += load(source + i);
      store(to + i, sum);
    }
  };
  for (int a = 0; a < 3; ++a) change(a, stage.force[a]);
  if (stage.working[0]) change(kWork, stage.energy);
}

MHD_INLINE Lanes stiffest(const Lanes& rho, const Lanes& nu, const Lanes& stiffness) {
  return rho * nu * stiffness;
}

/// A copied velocity would have the strain -v/r, whose stress turns the gas.
bool slips_along(const SideSettings& end) {
  return (mirrors(end.base) || end.open) && !end.sets_velocity();
}

}  // namespace

ViscousSweep::ViscousSweep(const Block& block)
    : block_(block), sweep_(block, slots, kWork + 1, slips_along), weights_(block_, sweep_) {
  sweep_.measure_fluxes([&](int d, int slot) {
    const Metric& metric = block.metric;
    return slot == kWork ? conserving(weights_.working[d], metric.volume())
                         : conserving(weights_.force[d][slot],
                                      metric.volume() * metric.scale_factor(slot, kCentre));
  });
}

double ViscousSweep::bound(const Field& rho, const Field& nu, const Field& inertia) {
  sweep_.choose_filter({rho, inertia});
  return kCompression *
         sweep_.largest_rate<stiffest>(inertia, kBending, rho, nu, weights_.stiffness);
}

void ViscousSweep::advance(const ViscousStage& stage) {
  const StageView view(sweep_.filters() ? filtered_ = filtered(stage) : stage);
  dispatch_flag(block_.grid.uniform(), [&](auto uniform) {
    constexpr bool kUniform = decltype(uniform)::value;
    sweep_.run<in_cells<kUniform>, on_faces<kUniform>, update<kUniform>>(weights_, view);
  });
}

FluxRule ViscousSweep::flux_rule() const {
  return {.boost = {.momentum = block_.grid.azimuth(), .energy = kWork}};
}

void ViscousSweep::correct(const ViscousStage& stage) {
  sweep_.correct(StageView(sweep_.filters() ? filtered_ : stage));
  if (sweep_.filters()) add_filtered_change(stage);
}

}  // namespace mhd
