// The parts of the electric field on a row of edges, from rings of cell tensors and of currents.
#pragma once

#include "grid/stencils.hpp"
#include "grid/wavefront.hpp"

namespace mhd {

/// T_aa + eta_a is in slot a of a cell, and T_bc in slot kCross + a.
inline constexpr int kCross = 3;

/// The sum of a cell value over the four cells around an edge along A.
template <int Dim, int A>
class AroundEdge {
 public:
  template <class Values>
  MHD_INLINE AroundEdge(const Index& start, const Values& values)
      : here_(start, -1, values), there_(neighbour<Dim>(start, after_next(A), -1), -1, values) {}
  MHD_INLINE Lanes operator()(int i) const { return here_(i) + there_(i); }

 private:
  PairRow<Dim, next(A)> here_, there_;
};

/// Eight times the part T_AB J_B of E_A, from the two faces that hold the edge and extend along B.
template <int Dim, int A, int B>
class CrossTerm {
 public:
  MHD_INLINE CrossTerm(const RowRing& tensors, const RowRing& currents, const Index& start)
      : tensor_{Tensor(start, -1, tensors.rows_of(kCross + kC)),
                Tensor(neighbour<Dim>(start, B, -1), -1, tensors.rows_of(kCross + kC))},
        current_{Current(start, 1, currents.rows_of(B)),
                 Current(neighbour<Dim>(start, B, -1), 1, currents.rows_of(B))} {}

  MHD_INLINE Lanes operator()(int i) const {
    const Lanes here = tensor_[0](i) * current_[0](i);
    return here + (B < Dim ? tensor_[1](i) * current_[1](i) : here);
  }

 private:
  static constexpr int kC = 3 - A - B;
  using Tensor = PairRow<Dim, kC>;
  using Current = PairRow<Dim, A>;
  std::array<Tensor, 2> tensor_;
  std::array<Current, 2> current_;
};

/// Twice -d/dB (chi dJ_A/dB), in units of cells. A cell holds chi in slot 0.
template <int Dim, int A, int B>
class Roughness {
 public:
  MHD_INLINE Roughness(const RowRing& tensors, const RowRing& currents, const Index& start)
      : chi_{Chi(neighbour<Dim>(start, B, -1), -1, tensors.rows_of(0)),
             Chi(start, -1, tensors.rows_of(0))},
        below_(currents.at(neighbour<Dim>(start, B, -1), A)),
        above_(currents.at(neighbour<Dim>(start, B, 1), A)) {}

  MHD_INLINE Lanes operator()(const Lanes& current, int i) const {
    if constexpr (B >= Dim) return 0.0;
    return chi_[0](i) * (current - load(below_ + i)) + chi_[1](i) * (current - load(above_ + i));
  }

 private:
  using Chi = PairRow<Dim, 3 - A - B>;
  std::array<Chi, 2> chi_;
  const double* below_;
  const double* above_;
};

}  // namespace mhd
