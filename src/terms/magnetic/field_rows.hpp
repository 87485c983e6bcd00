// The kernels of a stage of magnetic diffusion, in the order in which the sweep runs them.
#pragma once

#include <tuple>

#include "state/cell_row.hpp"
#include "terms/magnetic/field_sweep.hpp"

namespace mhd {

/// With their damping, Runge-Kutta steps are stable for whistlers up to omega dt = 1, as they are
/// for lambda dt = 2 in diffusion.
constexpr double kWhistlerBound = 2;

/// What the kernels know of a `FieldStage`.
struct FieldStageView {
  VectorView from;
  StageWeights weights;
  VectorView last, integral, first_emf, base, out;
  double span;
  VectorView push;
  double pushed;
  VectorView currents;
};

/// The same row of the three components of a field.
class VectorRow {
 public:
  MHD_INLINE VectorRow(const VectorView& field, const Index& start)
      : rows_{field[0].at(start), field[1].at(start), field[2].at(start)} {}

  MHD_INLINE double* operator[](int a) const { return rows_[a]; }
  MHD_INLINE void prefetch(int a, std::ptrdiff_t i) const { fetch_for_later(rows_[a] + i); }

 private:
  std::array<double*, 3> rows_;
};

/// How far the second vector of a row lies from the first. A long row that starts in a ghost cell
/// repeats some lanes, so that its other vectors are aligned.
MHD_INLINE int first_step(const Run& run) {
  return run.count > 64 && (run.start[0] + 1) % kRowAlignment == 0 ? 1 : kLanes;
}

/// Calls `body(a)` for the components that the current has.
template <bool Planar, class Body>
MHD_INLINE void for_edge_components(const Body& body) {
  unroll<3>([&](auto a) {
    if constexpr (!Planar || a == 2) body(a);
  });
}

template <bool Uniform, int Dim, class Vector>
MHD_INLINE auto curl_rows(const Curl& curl, const Index& start, const Vector& vector) {
  return std::tuple(CurlRow<Uniform, Dim, 0>(curl, start, vector),
                    CurlRow<Uniform, Dim, 1>(curl, start, vector),
                    CurlRow<Uniform, Dim, 2>(curl, start, vector));
}

/// Raises the largest weighted diffusivities, and writes the tensors to their buffer if it `Keeps`
/// them.
template <bool Uniform, FieldCoefficients::Kind Kind, bool Keeps>
MHD_KERNEL void cell_tensors(const Run& run, const FieldRows& rows, const VectorView& from,
                             LargestDiffusivities& result) {
  using Terms = FieldCoefficients::Kind;
  const Index start = run.start;
  const int count = run.count;
  const CentredFieldRow field(rows.grid, true, from, start);
  const NonlinearRow nonlinear(rows.coefficients, start);
  const double handedness = rows.grid.handedness();
  std::array<const double*, 3> ohmic{};
  std::array<const double*, 3> weight{};
  unroll<3>([&](auto a) {
    ohmic[a] = rows.coefficients.ohmic[a].at(start);
    if (!Uniform) weight[a] = rows.weights[a].at(start);
  });
  double* out = Keeps ? rows.tensors.at(start) : nullptr;
  const std::ptrdiff_t ahead = from[0].stride(1);
  const bool tensor = rows.coefficients.tensor;
  LargestDiffusivities largest = result;
  for (int i = 0, step = first_step(run); i < count; i += step, step = kLanes) {
    if constexpr (Kind != Terms::ohmic) nonlinear.prefetch(ahead + i);
    fetch_for_later(ohmic[0] + ahead + i);
    const LaneMask inside = first_lanes(count - i);
    const auto note = [&](int a, Lanes chi) {
      if constexpr (!Uniform) chi *= load(weight[a] + i);
      largest.along[a].raise(inside, chi);
    };
    const auto keep = [&](int slot, const Lanes& value) {
      if constexpr (Keeps) store(out + slot * kRowPitch + i, value);
    };
    if constexpr (Kind == Terms::hall) {
      const LaneVector b = field(i);
      const Lanes strength = sqrt(dot(b, b));
      const Lanes eta = handedness * nonlinear(strength, i);
      keep(0, abs(eta) * strength);
      unroll<3>([&](auto a) { keep(kCross + a, eta * b[a]); });
      note(0, kWhistlerBound * abs(eta) * strength);
    } else if constexpr (Kind == Terms::ambipolar) {
      const LaneVector b = field(i);
      const Lanes eta = nonlinear(dot(b, b), i);
      const LaneVector eta_b{eta * b[0], eta * b[1], eta * b[2]};
      const LaneVector along{eta_b[0] * b[0], eta_b[1] * b[1], eta_b[2] * b[2]};
      unroll<3>([&](auto a) {
        const Lanes chi = load(ohmic[a] + i) + (along[next(a)] + along[after_next(a)]);
        keep(a, chi);
        keep(kCross + a, -(eta_b[next(a)] * b[after_next(a)]));
        if (a == 0 || tensor) note(a, chi + along[a]);
      });
    } else {
      unroll<3>([&](auto a) {
        keep(a, load(ohmic[a] + i));
        if (a == 0 || tensor) note(a, load(ohmic[a] + i));
      });
    }
  }
  result = largest;
}

template <bool Uniform, int Dim, bool Planar>
MHD_KERNEL void edge_currents(const Run& run, const FieldRows& rows, const FieldStageView& stage,
                              const Curl& dual_curl) {
  const int count = run.count;
  double* out = rows.currents.at(run.start);
  if (!Uniform && stage.currents[0]) {
    for (int a = 0; a < 3; ++a)
      copy_row(stage.currents[a].at(run.start), count, out + a * kRowPitch);
    return;
  }
  const auto curl = curl_rows<Uniform, Dim>(dual_curl, run.start, rows_of(stage.from));
  const VectorRow field(stage.from, run.start);
  const std::ptrdiff_t ahead = stage.from[0].stride(1);
  for (int i = 0, step = first_step(run); i < count; i += step, step = kLanes) {
    unroll<Planar ? 2 : 3>([&](auto a) { field.prefetch(a, ahead + i); });
    for_edge_components<Planar>(
        [&](auto a) { store(out + a * kRowPitch + i, std::get<a>(curl)(i)); });
  }
}

/// For the Hall term's damping of fourth order.
template <bool Uniform, int Dim>
MHD_KERNEL void edge_bends(const Run& run, const FieldRows& rows) {
  const EdgeStencil<Dim> around{{rows.tensors, run.start}, {rows.currents, run.start}};
  double* out = rows.bends.at(run.start);
  const HallStencil<Uniform, Dim> hall{around, rows.volumes, run.start};
  for (const int i : run) {
    unroll<3>([&](auto a) {
      unroll<Dim>([&](auto b) {
        if constexpr (a != b)
          store(out + bend_slot(a, b) * kRowPitch + i, hall.template bend<a, b>(i));
      });
    });
  }
}

/// Only the Hall term asks whether the grid is uniform.
template <bool Uniform, int Dim, FieldCoefficients::Kind Kind, bool Planar>
MHD_KERNEL void edge_integrals(const Run& run, const FieldRows& rows, const FieldStageView& stage) {
  using Terms = FieldCoefficients::Kind;
  const Index start = run.start;
  const EdgeStencil<Dim> around{{rows.tensors, start}, {rows.currents, start}};
  const std::array eta{rows.coefficients.ohmic[0][{}], rows.coefficients.ohmic[1][{}],
                       rows.coefficients.ohmic[2][{}]};
  const bool higher = Kind == Terms::hall && rows.coefficients.reach > 1;
  const Neighbours<Dim> bends = higher ? Neighbours<Dim>(rows.bends, start) : around.currents;
  const int widened = rows.widening.axis;
  // The damping acts as it would on cells of the width that counts.
  const auto narrowness = [&](int a, int i) {
    const Lanes squared = square(load(rows.widening.shares[a].at(start) + i));
    return higher ? square(squared) : squared;
  };
  const auto emf = [&](auto a, int i) {
    constexpr int kA = decltype(a)::value;
    if constexpr (Kind == Terms::constant) {
      return eta[kA] * around.currents(kA, {}, i);
    } else if constexpr (Kind == Terms::ohmic) {
      return around.template diagonal<kA>(i);
    } else if constexpr (Kind == Terms::ambipolar) {
      return plus_product(
          around.template diagonal<kA>(i), 0.125,
          around.template cross<kA, next(kA)>(i) + around.template cross<kA, after_next(kA)>(i));
    } else {
      const HallStencil<Uniform, Dim> hall{around, rows.volumes, start};
      Lanes damping = 0.0;
      unroll<Dim>([&](auto b) {
        if constexpr (b != kA) {
          const Lanes part = higher ? hall.template fourth_order<kA, b>(bends, i)
                                    : hall.template second_order<kA, b>(i);
          damping += b == widened ? part / narrowness(kA, i) : part;
        }
      });
      return hall.template field<kA>(i) + damping;
    }
  };

  // A row that the stage has no use for stands for one that it reads anyway.
  const StageWeights w = stage.weights;
  const bool first_stage = !stage.last[0];
  const VectorRow integral(stage.integral, start);
  const VectorRow last(first_stage ? stage.integral : stage.last, start);
  const bool with_first = first_stage ? static_cast<bool>(stage.first_emf[0]) : w.first_rate != 0;
  const VectorRow first = with_first ? VectorRow(stage.first_emf, start) : last;
  const LaneMask with_older(w.before_last != 0);
  const std::ptrdiff_t ahead = stage.from[0].stride(1);
  for (const int i : run) {
    std::array<Lanes, 3> field;
    for_edge_components<Planar>([&](auto a) { field[a] = emf(a, i); });
    for_edge_components<Planar>([&](auto a) {
      for (const VectorRow* row : {&integral, &last, &first}) row->prefetch(a, ahead + i);
      if (first_stage) {
        store(first[a] + i, field[a]);
        store(integral[a] + i, w.rate * field[a]);
      } else {
        const Lanes older = choose(with_older, load(integral[a] + i), Lanes(0.0));
        store(integral[a] + i, w.combine(load(last[a] + i), older, field[a], load(first[a] + i)));
      }
    });
  }
  // A perfect conductor has no tangential electric field.
  for (const FieldRows::Wall& wall : rows.walls) {
    for_each(run.in_plane(wall.axis, wall.plane), [&](const Index& at) {
      for_edge_components<Planar>([&](auto a) {
        if (wall.axis != a) integral[a][at[0] - start[0]] = 0;
      });
    });
  }
  for (int a = 0; rows.electric.any() && a < 3; ++a)
    rows.electric.set_edges(a, start, run.count, stage.span, integral[a]);
}

template <bool Uniform, int Dim, bool Planar>
MHD_KERNEL void new_faces(const Run& run, const FieldStageView& stage, const Curl& of_edges) {
  const Index start = run.start;
  const auto curl = curl_rows<Uniform, Dim>(of_edges, start, rows_of(stage.integral));
  const LaneMask with_base(static_cast<bool>(stage.base[0]));
  const VectorRow base(stage.base[0] ? stage.base : stage.out, start);
  const VectorRow out(stage.out, start);
  const bool forced = static_cast<bool>(stage.push[0]);
  const VectorRow push = forced ? VectorRow(stage.push, start) : base;
  const double pushed = stage.pushed;
  const std::ptrdiff_t ahead = stage.from[0].stride(1);
  for (const int i : run) {
    LaneVector field;
    unroll<Planar ? 2 : 3>([&](auto a) {
      base.prefetch(a, ahead + i);
      Lanes first = choose(with_base, load(base[a] + i), Lanes(0.0));
      if (forced) {
        push.prefetch(a, ahead + i);
        first += pushed * load(push[a] + i);
      }
      field[a] = first - std::get<a>(curl)(i);
    });
    unroll<Planar ? 2 : 3>([&](auto a) { store(out[a] + i, field[a]); });
  }
}

}  // namespace mhd
