// The entropy of cold gas on one block, and the band around it in which the pressure is kept.
#pragma once

#include "grid/loop.hpp"
#include "state/block.hpp"

namespace mhd {

/// p^(1/gamma), with the ghosts of the state and of its ratio.
Field entropy_of(const Block& block, const State& state);

/// One in the cells whose thermal energy is below a hundredth of the rest, and whose flow is
/// resolved.
Field smooth_frigid_cells(const Block& block, const State& state);

/// The pressure that terms have added after a stage in which they change `from` at `rates`. That of
/// the stages `before` may have no values.
Field stage_heat(const Block& block, const State& from, const State& rates, const Field& before,
                 double weight, double dt);

/// The states at the start of a step and of a stage. If it has values, `smooth` holds the smooth
/// frigid cells of the first. A move that is no stage has none of them.
struct StageStart {
  StateView base, from;
  View smooth;
};

class EntropyBand {
 public:
  /// For a state whose gas has the entropy `moved`, and has got the pressure `heat` if that has
  /// values.
  EntropyBand(const Block& block, const State& state, const Field& moved, const Field& heat);

  /// The energy that each cell has above its entropy, or less what it lacks to reach the band.
  [[nodiscard]] Field balance(const State& state) const;
  /// Moves the state's energy into the band and sets its ratio. Returns the energy that this adds.
  /// The upper end only holds in the `last` stage and in one that `predicts`, where its start shows
  /// no cause for heat.
  Field clamp(const StageStart& start, State& out, bool last, bool predicts);
  /// How many were below the band at first, or above it in the end.
  [[nodiscard]] double cells_outside() const { return outside_.points; }

 private:
  const Block& block_;
  /// The pressure of the entropy alone and with the heat, and the lower end of the band or zero.
  Field carried_, expected_, least_;
  PointCount outside_;
};

}  // namespace mhd
