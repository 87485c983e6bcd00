// Whole-box operations, for work outside the inner loops of a stage. They may overwrite the values
// that follow the end of each row of their result.
#pragma once

#include "grid/stencils.hpp"

namespace mhd {

/// The values along a row, as a function of the position in it.
MHD_INLINE auto row_of(const View& field, const Index& start) {
  return [row = field.at(start)](int i) { return load(row + i); };
}
MHD_INLINE SeparableRow row_of(const Separable& values, const Index& start) {
  return {values, start};
}

/// A field, or a constant if that has no values.
struct OrElse {
  View field;
  double constant;
};
MHD_INLINE auto row_of(const OrElse& values, const Index& start) {
  return [row = values.field ? values.field.at(start) : nullptr, constant = values.constant](
             int i) { return row != nullptr ? load(row + i) : Lanes(constant); };
}

/// And for a vector in cells.
MHD_INLINE auto row_of(const VectorView& vector, const Index& start) {
  return [rows = std::array{vector[0].at(start), vector[1].at(start), vector[2].at(start)}](int i) {
    return std::array{load(rows[0] + i), load(rows[1] + i), load(rows[2] + i)};
  };
}

/// A number, or a plain struct of them, that is the same at all points.
template <class T>
struct Same {
  T value;
};
template <class T>
MHD_INLINE auto row_of(const Same<T>& same, const Index& /*start*/) {
  return [value = same.value](int /*i*/) { return value; };
}

/// The plain form of a formula's argument.
template <class T>
using PlainOf =
    std::conditional_t<std::is_same_v<T, Field>, View,
                       std::conditional_t<std::is_same_v<T, VectorField>, VectorView,
                                          std::conditional_t<std::is_arithmetic_v<T>, Same<T>, T>>>;

template <auto Formula, class... Values>
MHD_KERNEL void store_formula(const Run& run, View out, const Values&... values) {
  [&, to = out.at(run.start)](const auto... row) {
    for (const int i : run) store(to + i, Formula(row(i)...));
  }(row_of(values, run.start)...);
}

template <auto Formula, class... Values>
MHD_KERNEL void raise_to_formula(const Run& run, Largest& result, const Values&... values) {
  Largest most = result;
  [&](const auto... row) {
    for (const int i : run) most.raise(run.inside(i), Formula(row(i)...));
  }(row_of(values, run.start)...);
  result = most;
}

/// out = Formula(values...) at each point of a box. The values are fields, parts of the metric or
/// numbers.
template <auto Formula, class... Values>
void evaluate(const Box& box, const View& out, const Values&... values) {
  launch<store_formula<Formula, PlainOf<Values>...>>(box, out, PlainOf<Values>{values}...);
}

/// The largest of Formula(values...) in a box, or zero if that is more.
template <auto Formula, class... Values>
double largest_of(const Box& box, const Values&... values) {
  Largest most;
  launch<raise_to_formula<Formula, PlainOf<Values>...>>(box, most, PlainOf<Values>{values}...);
  return most.value();
}

/// Formulas that many need.
namespace op {
MHD_INLINE Lanes itself(const Lanes& a) { return a; }
MHD_INLINE Lanes size(const Lanes& a) { return abs(a); }
MHD_INLINE Lanes sum(const Lanes& a, const Lanes& b) { return a + b; }
MHD_INLINE Lanes difference(const Lanes& a, const Lanes& b) { return a - b; }
MHD_INLINE Lanes product(const Lanes& a, const Lanes& b) { return a * b; }
MHD_INLINE Lanes quotient(const Lanes& a, const Lanes& b) { return a / b; }
}  // namespace op

/// out = base + factor * curl(vector) on the points of `cells`; a base without values is zero.
/// `curl` is the metric's own or its dual.
void add_curl(const Grid& grid, const Curl& curl, const VectorView& vector, double factor,
              const VectorView& base, const VectorView& out, const Box& cells);

/// out = base + the mean of each value and its neighbour `by` along an axis.
void add_mean(const Grid& grid, const View& values, int axis, int by, const View& base,
              const View& out, const Box& box);

/// The means on faces of a cell-centred vector that has two layers of ghosts; they have one.
VectorField to_faces(const Grid& grid, const VectorField& cells);

/// out = base + factor * values.
void add_scaled(const View& values, double factor, const View& base, const View& out,
                const Box& box);

}  // namespace mhd
