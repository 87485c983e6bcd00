// The moments at which a formula of the time can do something sudden.
//
// A pulse can be far shorter than any spacing of samples. But the parts of its formula give it
// away: t - t1 changes its sign, a comparison turns true, or mod(t, P) starts anew. So each part
// that depends on the time alone is searched for such changes and for extrema.
#pragma once

#include "formula/evaluator.hpp"

namespace mhd {

class SuddenTimes {
 public:
  explicit SuddenTimes(const Formula& formula);

  /// The times just before and just after each such moment, in rising order.
  std::vector<double> between(double from, double to);

  /// The values of those parts at a time.
  std::vector<double> parts_at(double time);

 private:
  std::vector<Evaluator> parts_;
};

}  // namespace mhd
