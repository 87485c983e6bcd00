// Differences, curls and averages along one row, for use in kernels. `Uniform` grids read no
// metric.
#pragma once

#include "grid/loop.hpp"
#include "grid/metric.hpp"

namespace mhd {

struct SeparableRow {
  SeparableRow() = default;
  MHD_INLINE SeparableRow(const Separable& values, const Index& start)
      : along(&values.factors[0][start[0]]), across(values.across(start)) {}
  MHD_INLINE Lanes operator()(int i) const { return load(along + i) * across; }

  const double* along = nullptr;
  double across = 0;
};

template <bool Uniform>
class DifferenceRow {
 public:
  DifferenceRow() = default;
  MHD_INLINE DifferenceRow(const Difference& difference, const Index& start) {
    if constexpr (Uniform) {
      inverse_width_ = difference.inverse_width;
    } else {
      lo_ = {difference.weight, moved(start, difference.axis, difference.first)};
      hi_ = {difference.weight, moved(start, difference.axis, difference.first + 1)};
      scale_ = {difference.scale, start};
    }
  }

  MHD_INLINE Lanes operator()(const Lanes& lo, const Lanes& hi, int i) const {
    if constexpr (Uniform) return (hi - lo) * inverse_width_;
    return (hi_(i) * hi - lo_(i) * lo) * scale_(i);
  }

 private:
  double inverse_width_ = 0;
  SeparableRow lo_, hi_, scale_;
};

/// A difference together with the two rows that it acts on.
template <bool Uniform>
class DerivativeRow {
 public:
  DerivativeRow() = default;
  /// `values(index)` points to the value at an index.
  template <class Values>
  MHD_INLINE DerivativeRow(const Difference& difference, const Index& start, const Values& values)
      : difference_(difference, start),
        lo_(values(moved(start, difference.axis, difference.first))),
        hi_(values(moved(start, difference.axis, difference.first + 1))) {}

  MHD_INLINE DerivativeRow(const DifferenceRow<Uniform>& difference, const double* lo,
                           const double* hi)
      : difference_(difference), lo_(lo), hi_(hi) {}

  MHD_INLINE Lanes operator()(int i) const { return difference_(load(lo_ + i), load(hi_ + i), i); }

 private:
  DifferenceRow<Uniform> difference_;
  const double* lo_ = nullptr;
  const double* hi_ = nullptr;
};

/// Component A of a curl. `vector(component, index)` points to the value that it acts on.
template <bool Uniform, int Dim, int A>
class CurlRow {
 public:
  template <class Vector>
  MHD_INLINE CurlRow(const Curl& curl, const Index& start, const Vector& vector) {
    if constexpr (kB < Dim)
      plus_ = {curl[A][0], start, [&](const Index& at) { return vector(kC, at); }};
    if constexpr (kC < Dim)
      minus_ = {curl[A][1], start, [&](const Index& at) { return vector(kB, at); }};
  }

  MHD_INLINE Lanes operator()(int i) const {
    if constexpr (kB < Dim && kC < Dim) return plus_(i) - minus_(i);
    if constexpr (kB < Dim) return plus_(i);
    if constexpr (kC < Dim) return -minus_(i);
    return 0.0;
  }

 private:
  static constexpr int kB = next(A);
  static constexpr int kC = after_next(A);
  DerivativeRow<Uniform> plus_, minus_;
};

/// The sum of a value and its neighbour along an axis; along an absent axis, twice the value.
template <int Dim, int Axis>
class PairRow {
 public:
  template <class Values>
  MHD_INLINE PairRow(const Index& start, int neighbour, const Values& values)
      : here_(values(start)), there_(Axis < Dim ? values(moved(start, Axis, neighbour)) : here_) {}

  MHD_INLINE Lanes operator()(int i) const {
    const Lanes here = load(here_ + i);
    return here + (Axis < Dim ? load(there_ + i) : here);
  }

 private:
  const double* here_;
  const double* there_;
};

/// The neighbouring index along an axis; along an absent axis a cell is its own neighbour.
template <int Dim>
constexpr Index neighbour(const Index& at, int axis, int by) {
  return axis < Dim ? moved(at, axis, by) : at;
}

/// Lets a field, or a vector of them, stand as the `values` or `vector` above.
MHD_INLINE auto rows_of(const View& field) {
  return [&field](const Index& at) { return field.at(at); };
}
template <class Component>
MHD_INLINE auto rows_of(const std::array<Component, 3>& field) {
  return [&field](int component, const Index& at) { return field[component].at(at); };
}

}  // namespace mhd
