// Reads and writes the cells of one row in terms of primitive variables.
#pragma once

#include "base/simd.hpp"
#include "grid/operators.hpp"
#include "state/block.hpp"

namespace mhd {

using LaneVector = std::array<Lanes, 3>;

MHD_INLINE Lanes dot(const LaneVector& a, const LaneVector& b) {
  return (a[0] * b[0] + a[1] * b[1]) + a[2] * b[2];
}

/// The field at cell centres: the mean of two faces, or of one cell with itself.
class CentredFieldRow {
 public:
  template <class Vector>
  MHD_INLINE CentredFieldRow(const GridView& grid, bool staggered, const Vector& field,
                             const Index& start) {
    for (int a = 0; a < 3; ++a) {
      lower_[a] = field[a].at(start);
      upper_[a] = lower_[a] + (staggered && grid.present(a) ? field[a].stride(a) : 0);
    }
  }

  MHD_INLINE LaneVector operator()(int i) const { return {at(0, i), at(1, i), at(2, i)}; }
  [[nodiscard]] MHD_INLINE Lanes energy(int i) const { return 0.5 * dot((*this)(i), (*this)(i)); }

  [[nodiscard]] MHD_INLINE Lanes at(int a, int i) const {
    return 0.5 * (load(lower_[a] + i) + load(upper_[a] + i));
  }

 private:
  std::array<const double*, 3> lower_{}, upper_{};
};

struct CellLanes {
  Lanes rho, inverse_rho;
  LaneVector momentum, v, B;
  Lanes kinetic, magnetic;
  /// Zero for an isothermal gas, whose pressure takes the sound speed.
  Lanes p;
};

/// With no pressure yet.
MHD_INLINE CellLanes moving_cell(const Lanes& rho, const LaneVector& momentum,
                                 const LaneVector& field) {
  const Lanes inverse_rho = 1.0 / rho;
  const LaneVector v{momentum[0] * inverse_rho, momentum[1] * inverse_rho,
                     momentum[2] * inverse_rho};
  return {rho, inverse_rho, momentum, v, field, 0.5 * dot(momentum, v), 0.5 * dot(field, field),
          0.0};
}

MHD_INLINE Lanes pressure_of(const CellLanes& cell, const Lanes& energy, double gamma) {
  return (gamma - 1) * (energy - cell.kinetic - cell.magnetic);
}

namespace op {
MHD_INLINE Lanes pressure(const CellLanes& cell) { return cell.p; }
MHD_INLINE Lanes magnetic(const CellLanes& cell) { return cell.magnetic; }
}  // namespace op

/// Gas whose thermal energy is below this share of the total is cold.
inline constexpr double kColdShare = 0.1;

/// The pressure below which gas is cold.
MHD_INLINE Lanes cold_pressure(const CellLanes& cell, double heat_capacity) {
  return (kColdShare / (1 - kColdShare) / heat_capacity) * (cell.kinetic + cell.magnetic);
}

/// A lower pressure would be lost in the round-off of the total energy.
MHD_INLINE Lanes least_resolved_pressure(const CellLanes& cell) {
  return 1e-13 * (0.5 * cell.rho * dot(cell.v, cell.v) + cell.magnetic);
}

class CellRow {
 public:
  template <class Gas>
  MHD_INLINE CellRow(const GridView& grid, const Model& model, const Gas& state, const Index& start)
      : field_(grid, model.staggered, state.B, start),
        rho_(state.rho.at(start)),
        momentum_{state.momentum[0].at(start), state.momentum[1].at(start),
                  state.momentum[2].at(start)},
        energy_(model.ideal ? state.energy.at(start) : nullptr),
        gamma_(model.gamma) {}

  MHD_INLINE CellLanes operator()(int i) const {
    CellLanes cell = moving_cell(
        load(rho_ + i), {load(momentum_[0] + i), load(momentum_[1] + i), load(momentum_[2] + i)},
        field_(i));
    if (energy_ != nullptr) cell.p = pressure_of(cell, load(energy_ + i), gamma_);
    return cell;
  }

  /// Sets the fluid of the chosen lanes from rho, v and p, and leaves their field.
  MHD_INLINE void write(int i, const LaneMask& chosen, const CellLanes& cell) const {
    const auto put = [&](double* to, const Lanes& value) { store_where(chosen, to + i, value); };
    put(rho_, cell.rho);
    for (int a = 0; a < 3; ++a) put(momentum_[a], cell.rho * cell.v[a]);
    if (energy_ == nullptr) return;
    put(energy_, cell.p / (gamma_ - 1) + 0.5 * cell.rho * dot(cell.v, cell.v) + cell.magnetic);
  }

 private:
  CentredFieldRow field_;
  double* rho_;
  std::array<double*, 3> momentum_;
  double* energy_;
  double gamma_;
};

/// Lets the cells of a state stand among the values of `evaluate`.
struct Cells {
  GridView grid;
  Model model;
  StateView state;
};

MHD_INLINE CellRow row_of(const Cells& cells, const Index& start) {
  return {cells.grid, cells.model, cells.state, start};
}

/// The same for a field at the cells' centres.
struct Centred {
  Centred(const Block& block, const VectorView& field)
      : grid(block.grid), staggered(block.model.staggered), field(field) {}

  GridView grid;
  bool staggered;
  VectorView field;
};

MHD_INLINE CentredFieldRow row_of(const Centred& values, const Index& start) {
  return {values.grid, values.staggered, values.field, start};
}

/// Keeps the concentrations of the chosen lanes when their density changes by `factor`.
template <class Gas>
MHD_INLINE void scale_tracers(const Gas& state, const Index& at, const LaneMask& chosen,
                              const Lanes& factor) {
  for (const View& tracer : state.tracers)
    store_where(chosen, tracer.at(at), factor * load(tracer.at(at)));
}

}  // namespace mhd
