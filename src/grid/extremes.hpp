// The least and the largest value of a formula in a box.
#pragma once

#include "grid/operators.hpp"

namespace mhd {

template <auto Formula, class... Values>
MHD_KERNEL void widen_to_formula(const Run& run, Extremes& result, const Values&... values) {
  Extremes range = result;
  [&](const auto... row) {
    for (const int i : run) range.take(run.inside(i), Formula(row(i)...));
  }(row_of(values, run.start)...);
  result = range;
}

/// Widens a range to Formula(values...) at each point of a box. A NaN does not count.
template <auto Formula, class... Values>
void widen_to(const Box& box, Extremes& range, const Values&... values) {
  launch<widen_to_formula<Formula, PlainOf<Values>...>>(box, range, PlainOf<Values>{values}...);
}

}  // namespace mhd
