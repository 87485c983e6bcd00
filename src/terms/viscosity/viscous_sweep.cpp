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
  QuarterTurn(const ViscousWeights& weights, int phi, const Index& start)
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
auto slopes_around(const ViscousWeights& weights, int phi, const VectorField& velocity,
                   const Index& start) {
  const auto row = [&](int b) {
    return DerivativeRow<false>(weights.strain[phi][b], start, rows_of(velocity[b]));
  };
  return [rows = std::array{row(0), row(1), row(2)}](int i) {
    return LaneVector{rows[0](i), rows[1](i), rows[2](i)};
  };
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
  const auto stiffest = [&](const Index& start, int count, double* out) {
    const SeparableRow stiffness(weights_.stiffness, start);
    for (int i = 0; i < count; i += kLanes)
      store(out + i, load(rho.at(start) + i) * load(nu.at(start) + i) * stiffness(i));
  };
  cutoff_ = where_even(block_.grid, block_.rings.cutoff(kCentre), {rho, inertia});
  return kCompression * sweep_.largest_rate(stiffest, inertia, kBending, cutoff_);
}

void ViscousSweep::advance(const ViscousStage& stage) {
  stage_ = cutoff_ ? &(filtered_ = filtered(stage)) : &stage;
  dispatch_flag(block_.grid.uniform(), [&](auto uniform) {
    constexpr bool kUniform = decltype(uniform)::value;
    sweep_.run(std::bind_front(&ViscousSweep::cells<kUniform>, this),
               std::bind_front(&ViscousSweep::faces<kUniform>, this),
               std::bind_front(&ViscousSweep::update<kUniform>, this));
  });
  stage_ = nullptr;
}

FluxRule ViscousSweep::flux_rule() const {
  return {.boost = {.momentum = block_.grid.azimuth(), .energy = kWork}};
}

void ViscousSweep::correct(const ViscousStage& stage) {
  add_correction(cutoff_ ? filtered_ : stage);
  if (cutoff_) add_filtered_change(stage);
}

void ViscousSweep::add_correction(const ViscousStage& stage) const {
  sweep_.correct([&](const Index& at, int slot, double change) {
    if (slot == kWork) {
      if (stage.working[0]) stage.out.energy[at] += change;
      return;
    }
    stage.out.momentum[slot][at] += change;
  });
}

/// In a ghost cell, what needs the layer beyond it is arbitrary, and no face reads it.
template <bool Uniform>
[[gnu::flatten]] void ViscousSweep::cells(const Index& start, int count) const {
  const Grid& grid = block_.grid;
  const std::ptrdiff_t pitch = sweep_.pitch();
  const double* rho = stage_->rho.at(start);
  const double* nu = stage_->nu.at(start);
  const std::array velocity{stage_->velocity[0].at(start), stage_->velocity[1].at(start),
                            stage_->velocity[2].at(start)};
  double* out = sweep_.cells().at(start);
  const auto slot_of = [&](int d, int b) { return out + (share + 3 * d + b) * pitch; };
  for (int i = 0; i < count; i += kLanes) store(out + i, load(rho + i) * load(nu + i));

  // The mean derivative along a of component b, of which the b-faces need the part along a.
  for (int a = 0; a < 3; ++a) {
    const Index next_face = grid.step(start, a, 1);
    if (!Uniform && weights_.turns && a == grid.azimuth()) {
      cells_around(start, count);
      continue;
    }
    for (int b = 0; b < 3; ++b) {
      double* to = slot_of(b, a);
      if (!grid.present(a)) {
        std::fill_n(to, padded(count), 0.0);
        continue;
      }
      if (!grid.present(b) && b != a) continue;
      const DerivativeRow<Uniform> below(weights_.strain[a][b], start,
                                         rows_of(stage_->velocity[b]));
      const DerivativeRow<Uniform> above(weights_.strain[a][b], next_face,
                                         rows_of(stage_->velocity[b]));
      const WeightRow<Uniform> lower(weights_.lower[a][b], start);
      const WeightRow<Uniform> upper(weights_.upper[a][b], start);
      const WeightRow<Uniform> rest(weights_.rest[b][a], start);
      for (int i = 0; i < count; i += kLanes) {
        const Lanes mean = lower(i) * below(i) + upper(i) * above(i);
        store(to + i, a == b ? mean : rest(i) * load(out + i) * mean);
      }
    }
  }

  std::array<std::array<SeparableRow, 3>, 3> curvature;
  std::array<WeightRow<Uniform>, 3> rest;
  for (int a = 0; a < 3; ++a) {
    rest[a] = {weights_.rest[a][a], start};
    for (int b = 0; !Uniform && b < 3; ++b)
      curvature[a][b] = {block_.metric.curvature(a, b), start};
  }
  for (int i = 0; i < count; i += kLanes) {
    // The rates of stretching, and the part of each that comes from the widening of the grid.
    LaneVector stretching;
    LaneVector spread{0.0, 0.0, 0.0};
    unroll<3>([&](auto a) {
      stretching[a] = load(slot_of(a, a) + i);
      if constexpr (Uniform) return;
      for (const int b : {next(a), after_next(a)})
        spread[a] += curvature[b][a](i) * load(velocity[b] + i);
      stretching[a] += spread[a];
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

/// The same mean derivatives along phi, in the cell's basis.
[[gnu::flatten]] void ViscousSweep::cells_around(const Index& start, int count) const {
  const int phi = block_.grid.azimuth();
  const std::array faces{start, moved(start, phi, 1)};
  const std::array slopes{slopes_around(weights_, phi, stage_->velocity, faces[0]),
                          slopes_around(weights_, phi, stage_->velocity, faces[1])};
  const std::array turn{SeparableRow(weights_.turn, faces[0]),
                        SeparableRow(weights_.turn, faces[1])};
  const QuarterTurn turned(weights_, phi, start);
  std::array<std::array<SeparableRow, 3>, 3> weights;
  for (int b = 0; b < 3; ++b)
    weights[b] = {{{weights_.lower[phi][b], start},
                   {weights_.upper[phi][b], start},
                   {weights_.rest[b][phi], start}}};
  double* out = sweep_.cells().at(start);
  for (int i = 0; i < count; i += kLanes) {
    const std::array own{slopes[0](i), slopes[1](i)};
    const std::array across{turned(own[0], i), turned(own[1], i)};
    unroll<3>([&](auto b) {
      const Lanes mean = weights[b][0](i) * (own[0][b] - turn[0](i) * across[0][b]) +
                         weights[b][1](i) * (own[1][b] + turn[1](i) * across[1][b]);
      store(out + (share + 3 * b + phi) * sweep_.pitch() + i,
            b == phi ? mean : weights[b][2](i) * load(out + i) * mean);
    });
  }
}

/// Each of the two cells finds a stress in its own basis, which is turned back into the face's.
[[gnu::flatten]] void ViscousSweep::faces_around(const Index& start, int count) const {
  const int phi = block_.grid.azimuth();
  const std::ptrdiff_t pitch = sweep_.pitch();
  const std::array cells{moved(start, phi, -1), start};
  const auto slopes = slopes_around(weights_, phi, stage_->velocity, start);
  const QuarterTurn turned(weights_, phi, start);
  const SeparableRow turn(weights_.turn, start);
  const SeparableRow chord(weights_.chord, start);
  const SeparableRow per_gap(weights_.rest_on_face[phi][phi], start);
  std::array<std::array<SeparableRow, 2>, 3> own;
  for (int b = 0; b < 3; ++b)
    own[b] = {{{weights_.own[phi][b], cells[0]}, {weights_.own[phi][b], cells[1]}}};
  const std::array values{sweep_.cells().at(cells[0]), sweep_.cells().at(cells[1])};
  double* out = sweep_.fluxes(phi).at(start);
  for (int i = 0; i < count; i += kLanes) {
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

template <bool Uniform>
[[gnu::flatten]] void ViscousSweep::faces(int d, const Index& start, int count) const {
  const std::ptrdiff_t pitch = sweep_.pitch();
  const Index before = moved(start, d, -1);
  const double* below = sweep_.cells().at(before);
  const double* above = sweep_.cells().at(start);
  double* out = sweep_.fluxes(d).at(start);
  const bool turns = !Uniform && weights_.turns && d == block_.grid.azimuth();
  if (turns) faces_around(start, count);
  for (int b = 0; b < 3; ++b) {
    const DerivativeRow<Uniform> strain(weights_.strain[d][b], start, rows_of(stage_->velocity[b]));
    const WeightRow<Uniform> own_below(weights_.own[d][b], before);
    const WeightRow<Uniform> own_above(weights_.own[d][b], start);
    const SeparableRow own_on_face(weights_.rest_on_face[d][d], start);
    const SeparableRow rest_on_face(weights_.rest_on_face[d][b], start);
    const double factor = b == d ? kCompression : 1;
    const std::ptrdiff_t shares = (share + 3 * d + b) * pitch;
    double* stress = out + b * pitch;
    for (int i = 0; !turns && i < count; i += kLanes) {
      const Lanes own =
          factor * strain(i) * (own_below(i) * load(below + i) + own_above(i) * load(above + i));
      const Lanes rest = load(below + shares + i) + load(above + shares + i);
      store(stress + i, Uniform ? own + rest : own_on_face(i) * own + rest_on_face(i) * rest);
    }
    // The gas slips freely along a wall or an open boundary.
    if (b != d) sweep_.close_walls(d, b, start, count);
    if (!stage_->working[b]) continue;
    const double* left = stage_->working[b].at(before);
    const double* right = stage_->working[b].at(start);
    double* work = out + kWork * pitch;
    for (int i = 0; i < count; i += kLanes) {
      const Lanes part = load(stress + i) * 0.5 * (load(left + i) + load(right + i));
      store(work + i, b == 0 ? part : load(work + i) + part);
    }
  }
}

template <bool Uniform>
[[gnu::flatten]] void ViscousSweep::update(const Index& start, int count) const {
  const int dimensions = block_.grid.dimensions();
  const auto change = [&](int slot, const Field& result) {
    std::array<DerivativeRow<Uniform>, 3> divergence;
    for (int d = 0; d < dimensions; ++d) {
      divergence[d] = {slot == kWork ? weights_.working[d] : weights_.force[d][slot], start,
                       sweep_.fluxes(d).rows_of(slot)};
    }
    const double* source =
        Uniform || slot == kWork ? nullptr : sweep_.cells().at(start, bend + slot);
    double* to = result.at(start);
    for (int i = 0; i < count; i += kLanes) {
      Lanes sum = divergence[0](i);
      if (dimensions > 1) sum += divergence[1](i);
      if (dimensions > 2) sum += divergence[2](i);
      if (source != nullptr) sum += load(source + i);
      store(to + i, sum);
    }
  };
  for (int a = 0; a < 3; ++a) change(a, stage_->out.momentum[a]);
  if (stage_->working[0]) change(kWork, stage_->out.energy);
}

}  // namespace mhd
