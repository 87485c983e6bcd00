// Keeps each concentration within the range that it has had.
//
// Limited face values do not ensure that. Where gas thins out fast, a cell can send off more tracer
// than it holds, though it has the mass. The excess is settled with the neighbours, so the total of
// each tracer stays, and the flow does not notice.
#pragma once

#include "boundary/neighbourhood.hpp"

namespace mhd {

/// Everything is collective.
class TracerBounds {
 public:
  TracerBounds(const Mesh& mesh, Boundaries& boundaries, const Settings& settings);

  /// Notes the range of the problem's initial state, which has its ghosts.
  void start(const State& initial);
  /// After a move from `base`, whose last stage started at `from`. Those two have their ghosts.
  void restore(const State& base, const State& from, const State& out) const;

 private:
  /// For each tracer, the largest of minus its concentration, and of its concentration.
  using Ceilings = std::vector<double>;

  void raise_to(const State& state, const Box& cells, Ceilings& ceilings) const;
  void raise_to_smooth_peaks(const State& state, Ceilings& ceilings) const;

  const Mesh& mesh_;
  Neighbourhood neighbourhood_;
  bool keeps_extrema_;
  Ceilings initial_;
};

}  // namespace mhd
