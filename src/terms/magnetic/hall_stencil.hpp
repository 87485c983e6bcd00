// The Hall term's electric field on a row of edges, and its damping.
//
// Both are sums over parts of the volume that are the same for all the edges that share them. On
// any grid, the term so keeps the field's energy, and the damping only takes from it.
#pragma once

#include "state/block.hpp"
#include "terms/magnetic/edge_stencils.hpp"

namespace mhd {

/// Whistlers on the scale of the grid are damped by a hyper-resistivity of this times
/// |eta_H B| dx^2, or by one of fourth order that is as strong on that scale.
inline constexpr double kWhistlerDamping = 1.0 / 16;

/// The damping of fourth order keeps four times |eta_H B|, times the second difference of J_a along
/// b, in this slot of an edge.
constexpr int bend_slot(int a, int b) { return 2 * a + (b == next(a) ? 0 : 1); }

/// Factors of volumes along each axis.
struct HallVolumes {
  HallVolumes() = default;
  explicit HallVolumes(const Block& block);

  /// Of the lower and the upper half of a cell.
  std::array<std::array<AxisTable, 3>, 2> half;
  /// Of what belongs to the edges along each axis.
  std::array<Separable, 3> edge, inverse_edge;
};

template <bool Uniform, int Dim>
struct HallStencil {
  const EdgeStencil<Dim>& around;
  const HallVolumes& volumes;
  Index start;

  /// eta_H (J x B)_A.
  template <int A>
  [[nodiscard]] MHD_INLINE Lanes field(int i) const {
    if constexpr (Uniform)
      return 0.125 *
             (around.template cross<A, next(A)>(i) - around.template cross<A, after_next(A)>(i));
    return SeparableRow(volumes.inverse_edge[A], start)(i) *
           (cross<A, next(A)>(i) - cross<A, after_next(A)>(i));
  }

  /// -d/dB (|eta_H B| dJ_A/dB), in units of cells.
  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes second_order(int i) const {
    const auto toward = [&](int side) {
      const Lanes flux =
          around.tensors.pair(0, cell(B, side), 3 - A - B, -1, i) *
          (around.currents(A, {}, i) - around.currents(A, neighbour<Dim>({}, B, 2 * side - 1), i));
      return Uniform ? flux
                     : flux * (of(volumes.half[0], B, side - 1, i) +
                               of(volumes.half[1], B, side - 1, i));
    };
    return (kWhistlerDamping / 2) * per_volume<A, B>(toward(0) + toward(1), i);
  }

  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes bend(int i) const {
    const Lanes value = around.template around_edge<A>(0, i) * around.currents.bend(A, B, i);
    return Uniform ? value : value * of(volumes.edge[A].factors, B, 0, i);
  }

  /// d^2/dB^2 (|eta_H B| d^2 J_A/dB^2)/4, in units of cells.
  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes fourth_order(const Neighbours<Dim>& bends, int i) const {
    return (kWhistlerDamping / 16) * per_volume<A, B>(bends.bend(bend_slot(A, B), B, i), i);
  }

 private:
  /// Below (0) or above (1) the edge.
  static constexpr Index cell(int axis, int side) { return neighbour<Dim>({}, axis, side - 1); }

  [[nodiscard]] MHD_INLINE Lanes of(const std::array<AxisTable, 3>& tables, int d, int by,
                                    int i) const {
    return d == 0 ? load(&tables[0][start[0] + by + i])
                  : Lanes(tables[d][start[d] + (d < Dim ? by : 0)]);
  }

  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes per_volume(const Lanes& value, int i) const {
    return Uniform ? value : value * of(volumes.inverse_edge[A].factors, B, 0, i);
  }

  /// T_AB J_B times the volume, over the eight corners of cells that the edge touches.
  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes cross(int i) const {
    constexpr int kC = 3 - A - B;
    const auto beside = [&](int d, int side) { return of(volumes.half[1 - side], d, side - 1, i); };
    const auto on_face = [&](int side) {
      const Index at = cell(B, side);
      const Lanes tensor =
          beside(kC, 0) * around.tensors(kCross + kC, neighbour<Dim>(at, kC, -1), i) +
          beside(kC, 1) * around.tensors(kCross + kC, at, i);
      const Lanes current =
          of(volumes.half[0], A, 0, i) * around.currents(B, at, i) +
          of(volumes.half[1], A, 0, i) * around.currents(B, neighbour<Dim>(at, A, 1), i);
      return beside(B, side) * tensor * current;
    };
    return on_face(0) + on_face(1);
  }
};

}  // namespace mhd
