#include "diffusion/viscous_sweep.hpp"

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A cell holds half of mu; half of its share of the stress along b on its d-faces, in slot
/// `share` + 3d + b; and the force from the curvature of the grid.
enum Slot : int { half_mu, share, bend = share + 9, slots = bend + 3 };
/// A face holds the three stresses, and then their work.
constexpr int kWork = 3;
/// Compression meets 4/3 of the viscosity that shear does, and no motion meets more.
constexpr double kCompression = 4.0 / 3;
/// Covers the curvature terms, and their products with the derivatives.
constexpr double kBending = 3;

bool sets_velocity(const Solution& layer) { return layer.v.has_value(); }

}  // namespace

ViscousSweep::ViscousSweep(const Mesh& mesh)
    : mesh_(mesh), sweep_(mesh, slots, kWork + 1, sets_velocity) {
  for (int d = 0; d < mesh.grid.dimensions(); ++d) {
    for (int b = 0; b < 3; ++b) {
      strain_[d][b] = mesh.metric.strain(d, b);
      force_[d][b] = mesh.metric.momentum_divergence(d, b);
    }
  }
}

double ViscousSweep::bound(const Field& rho, const Field& nu) {
  const auto mu = [&](const Index& start, int count, double* out) {
    for (int i = 0; i < count; i += kLanes)
      store(out + i, load(rho.at(start) + i) * load(nu.at(start) + i));
  };
  return kCompression * sweep_.largest_rate(mu, rho, kBending);
}

void ViscousSweep::advance(const ViscousStage& stage) {
  stage_ = &stage;
  dispatch_flag(mesh_.grid.uniform(), [&](auto uniform) {
    constexpr bool kUniform = decltype(uniform)::value;
    sweep_.run(std::bind_front(&ViscousSweep::cells<kUniform>, this),
               std::bind_front(&ViscousSweep::faces<kUniform>, this),
               std::bind_front(&ViscousSweep::update<kUniform>, this));
  });
  stage_ = nullptr;
}

/// In a ghost cell, what needs the layer beyond it is arbitrary, and no face reads it.
template <bool Uniform>
[[gnu::flatten]] void ViscousSweep::cells(const Index& start, int count) const {
  const Grid& grid = mesh_.grid;
  const std::ptrdiff_t pitch = sweep_.pitch();
  const double* rho = stage_->rho.at(start);
  const double* nu = stage_->nu.at(start);
  std::array<const double*, 3> velocity{};
  std::array<std::ptrdiff_t, 3> step{};
  std::array<DifferenceRow<Uniform>, 3> below;
  std::array<DifferenceRow<Uniform>, 3> above;
  std::array<std::array<SeparableRow, 3>, 3> curvature;
  unroll<3>([&](auto a) {
    velocity[a] = stage_->velocity[a].at(start);
    step[a] = grid.present(a) ? stage_->velocity[0].stride(a) : 0;
    below[a] = {mesh_.metric.gradient(a), start};
    above[a] = {mesh_.metric.gradient(a), grid.step(start, a, 1)};
    for (int b = 0; !Uniform && b < 3; ++b) curvature[a][b] = {mesh_.metric.curvature(a, b), start};
  });
  double* out = sweep_.cells().at(start);
  for (int i = 0; i < count; i += kLanes) {
    const Lanes half = 0.5 * load(rho + i) * load(nu + i);
    const LaneVector v{load(velocity[0] + i), load(velocity[1] + i), load(velocity[2] + i)};
    // g[a][b] is the derivative along a of component b. `spread` is the part of g[a][a] that comes
    // from the widening of the grid.
    std::array<LaneVector, 3> g;
    LaneVector spread{0.0, 0.0, 0.0};
    unroll<3>([&](auto a) {
      unroll<3>([&](auto b) {
        const double* at = velocity[b] + i;
        g[a][b] =
            0.5 * (below[a](load(at - step[a]), v[b], i) + above[a](v[b], load(at + step[a]), i));
        if constexpr (!Uniform && a != b) {
          g[a][b] -= curvature[a][b](i) * v[b];
          spread[a] += curvature[b][a](i) * v[b];
        }
      });
      if constexpr (!Uniform) g[a][a] += spread[a];
    });
    store(out + half_mu * pitch + i, half);
    LaneVector normal;
    unroll<3>([&](auto d) {
      const Lanes others = 0.5 * (g[next(d)][next(d)] + g[after_next(d)][after_next(d)]);
      normal[d] = (2 * kCompression) * half * (g[d][d] - others);
      unroll<3>([&](auto b) {
        store(out + (share + 3 * d + b) * pitch + i,
              half * (b == d ? kCompression * (spread[d] - others) : g[b][d]));
      });
    });
    unroll<Uniform ? 0 : 3>([&](auto a) {
      store(out + (bend + a) * pitch + i,
            -(curvature[a][next(a)](i) * normal[next(a)] +
              curvature[a][after_next(a)](i) * normal[after_next(a)]));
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
  for (int b = 0; b < 3; ++b) {
    const DerivativeRow<Uniform> strain(strain_[d][b], start, rows_of(stage_->velocity[b]));
    const double factor = b == d ? kCompression : 1;
    const std::ptrdiff_t shares = (share + 3 * d + b) * pitch;
    double* stress = out + b * pitch;
    for (int i = 0; i < count; i += kLanes) {
      store(stress + i, factor * (load(below + i) + load(above + i)) * strain(i) +
                            (load(below + shares + i) + load(above + shares + i)));
    }
    // The gas slips freely along a wall.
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
  const int dimensions = mesh_.grid.dimensions();
  const auto change = [&](int slot, const Field& base, const Field& result) {
    std::array<DerivativeRow<Uniform>, 3> divergence;
    for (int d = 0; d < dimensions; ++d) {
      divergence[d] = {slot == kWork ? mesh_.metric.divergence(d) : force_[d][slot], start,
                       sweep_.fluxes(d).rows_of(slot)};
    }
    const double* source =
        Uniform || slot == kWork ? nullptr : sweep_.cells().at(start, bend + slot);
    const double* from = base ? base.at(start) : nullptr;
    double* to = result.at(start);
    for (int i = 0; i < count; i += kLanes) {
      Lanes sum = divergence[0](i);
      if (dimensions > 1) sum += divergence[1](i);
      if (dimensions > 2) sum += divergence[2](i);
      if (source != nullptr) sum += load(source + i);
      store(to + i, from != nullptr ? load(from + i) + sum : sum);
    }
  };
  for (int a = 0; a < 3; ++a) change(a, stage_->base.momentum[a], stage_->out.momentum[a]);
  if (stage_->working[0]) {
    change(kWork, stage_->base.energy, stage_->out.energy);
  } else if (stage_->out.energy) {
    keep_pressure(start, count);
  }
}

[[gnu::flatten]] void ViscousSweep::keep_pressure(const Index& start, int count) const {
  const auto squared = [&](const VectorField& momentum) {
    return [rows = std::array{momentum[0].at(start), momentum[1].at(start), momentum[2].at(start)}](
               int i) {
      const LaneVector m{load(rows[0] + i), load(rows[1] + i), load(rows[2] + i)};
      return dot(m, m);
    };
  };
  const auto before = squared(stage_->base.momentum);
  const auto after = squared(stage_->out.momentum);
  const double* rho = stage_->rho.at(start);
  const double* from = stage_->base.energy.at(start);
  double* to = stage_->out.energy.at(start);
  for (int i = 0; i < count; i += kLanes)
    store(to + i, load(from + i) + 0.5 * (after(i) - before(i)) / load(rho + i));
}

}  // namespace mhd
