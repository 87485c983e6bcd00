// The range of a formula's values over a box of its symbols, by interval arithmetic.
//
// Every built-in function is monotonic in each argument between 0 and the multiples of pi/2, or
// nearly so. Its range is therefore found by trying the ends of its arguments and those places. A
// function of more than four arguments, as from a C++ set-up, can have any value.
#pragma once

#include <cmath>
#include <unordered_map>

#include "formula/formula.hpp"

namespace mhd {

/// Empty where there is no number.
struct Interval {
  double low = HUGE_VAL, high = -HUGE_VAL;

  void add(double value);
};

class Enclosure {
 public:
  /// For a formula of the time and the position.
  explicit Enclosure(Formula formula);

  /// Whether it has a function that can have any value.
  [[nodiscard]] bool opaque() const;

  using Inputs = std::array<Interval, kNamedSymbols>;
  Interval over(const Inputs& inputs);

 private:
  struct Step {
    const Formula::Term* term;
    std::vector<size_t> arguments;
    Interval range{};
  };

  size_t add(const Formula::Term& term, std::unordered_map<const Formula::Term*, size_t>& known);
  Interval range_of(const Step& step);

  Formula formula_;
  std::vector<Step> steps_;
  /// The values to try, for one argument after the other, and the results.
  std::vector<double> trials_, results_;
};

}  // namespace mhd
