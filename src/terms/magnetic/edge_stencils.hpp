// The electric field on a row of edges, from buffers of cell tensors and of currents.
#pragma once

#include "grid/stencils.hpp"
#include "grid/wavefront.hpp"

namespace mhd {

/// From one variable of a buffer's row to the next. As a constant, it lets one pointer serve them
/// all.
inline constexpr std::ptrdiff_t kRowPitch = 280;
/// T_aa + eta_a is in slot a of a cell, and T_bc in slot kCross + a. The Hall term has
/// |eta_H B| in slot 0, and eta_H B_a in slot kCross + a.
inline constexpr int kCross = 3;

/// A buffer's values around a row, by their offset from it.
template <int Dim>
class Neighbours {
 public:
  MHD_INLINE Neighbours(const RowBuffer& buffer, const Index& start) {
    unroll<9>([&](auto n) {
      rows_[n] = buffer.at(neighbour<Dim>(neighbour<Dim>(start, 1, n % 3 - 1), 2, n / 3 - 1));
    });
  }

  MHD_INLINE Lanes operator()(int slot, const Index& offset, int i) const {
    return load(rows_[4 + offset[1] + 3 * offset[2]] + slot * kRowPitch + offset[0] + i);
  }
  /// The sum of a value and its neighbour `by` along an axis.
  [[nodiscard]] MHD_INLINE Lanes pair(int slot, const Index& offset, int axis, int by,
                                      int i) const {
    return (*this)(slot, offset, i) + (*this)(slot, neighbour<Dim>(offset, axis, by), i);
  }

  /// The second difference along an axis, in units of cells.
  [[nodiscard]] MHD_INLINE Lanes bend(int slot, int axis, int i) const {
    const Lanes own = (*this)(slot, {}, i);
    return ((*this)(slot, neighbour<Dim>({}, axis, -1), i) - own) +
           ((*this)(slot, neighbour<Dim>({}, axis, 1), i) - own);
  }

 private:
  std::array<const double*, 9> rows_{};
};

/// The parts of E_A.
template <int Dim>
struct EdgeStencil {
  Neighbours<Dim> tensors, currents;

  /// The sum over the four cells around the edge.
  template <int A>
  [[nodiscard]] MHD_INLINE Lanes around_edge(int slot, int i) const {
    return tensors.pair(slot, {}, next(A), -1, i) +
           tensors.pair(slot, below(after_next(A)), next(A), -1, i);
  }

  /// T_AA J_A, with the mean over the four cells around the edge.
  template <int A>
  [[nodiscard]] MHD_INLINE Lanes diagonal(int i) const {
    return 0.25 * around_edge<A>(A, i) * currents(A, {}, i);
  }

  /// Eight times T_AB J_B, from the two faces that hold the edge and extend along B.
  template <int A, int B>
  [[nodiscard]] MHD_INLINE Lanes cross(int i) const {
    constexpr int kC = 3 - A - B;
    const auto on_face = [&](const Index& at) {
      return tensors.pair(kCross + kC, at, kC, -1, i) * currents.pair(B, at, A, 1, i);
    };
    return on_face({}) + on_face(below(B));
  }

 private:
  static constexpr Index below(int axis) { return neighbour<Dim>({}, axis, -1); }
};

}  // namespace mhd
