// All that the problem imposes on a state: its boundaries, the internal boundary, and an isothermal
// gas's sound speed. Every function is collective.
#pragma once

#include <optional>

#include "boundary/internal_boundary.hpp"
#include "boundary/sound_speed.hpp"

namespace mhd {

class Conditions {
 public:
  Conditions(const Mesh& mesh, const Settings& settings, Boundaries& boundaries);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] Boundaries& boundaries() const { return boundaries_; }
  /// Whether there is an internal boundary, which writes to the interior.
  [[nodiscard]] bool holds() const { return held_.has_value(); }
  const Field& sound_squared(double time) { return sound_.squared(time); }
  /// For formulas that use these symbols.
  StateReader reader(const State& state, double time, SymbolSet symbols = kState);

  /// Fills `depth` layers of ghosts, or all.
  void fill(const State& state, double time, std::optional<int> depth = {});
  /// Applies the internal boundary, and then fills.
  void apply(const State& state, double time, std::optional<int> depth = {});
  /// The same for one layer, within a super-step from `start`. What the term does not change must
  /// stay as it was there, so the result has its own copies of that.
  State apply_apart(State state, const State& start, double time);
  /// The same for a field alone.
  void apply(const VectorField& field, double time, int depth);

 private:
  const Mesh& mesh_;
  Boundaries& boundaries_;
  SoundSpeed sound_;
  std::optional<InternalBoundary> held_;
};

}  // namespace mhd
