// Keeps each concentration within the range that its neighbourhood had at the start of a step.
//
// Limited face values do not ensure that. Where gas thins out fast, a cell can send off more tracer
// than it holds, though it has the mass. The excess is settled with the neighbours, so the total of
// each tracer stays, and the flow does not notice.
#pragma once

#include "boundary/neighbourhood.hpp"

namespace mhd {

class TracerBounds {
 public:
  TracerBounds(const Mesh& mesh, Boundaries& boundaries, const Settings& settings);

  /// `base` and `from`, the state of the last stage, have their ghosts. Collective.
  void restore(const State& base, const State& from, const State& out) const;

 private:
  /// The most that `sign` times the concentration may become.
  [[nodiscard]] Field ceiling(const State& base, const State& from, size_t tracer,
                              double sign) const;
  void raise_smooth_maxima(Field& values, double sign) const;

  const Mesh& mesh_;
  Boundaries& boundaries_;
  Neighbourhood neighbourhood_;
  /// Whether the reconstruction keeps smooth extrema, and whether a source adds gas without tracer.
  bool keeps_extrema_, dilutes_;
};

}  // namespace mhd
