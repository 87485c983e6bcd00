// All that the problem imposes on a state: its boundaries, the internal boundary, and an isothermal
// gas's sound speed.
#pragma once

#include "boundaries/ambient.hpp"
#include "boundaries/internal_boundary.hpp"
#include "mesh/gatherer.hpp"
#include "mesh/given_speed.hpp"

namespace mhd {

/// Every function that takes a state is collective.
class BoundaryConditions {
 public:
  /// The `potential` may be null, if the problem has none.
  explicit BoundaryConditions(Ghosts& ghosts, Potential* potential = nullptr);

  [[nodiscard]] const Domain& domain() const { return ghosts_.domain(); }
  [[nodiscard]] Ghosts& ghosts() const { return ghosts_; }
  [[nodiscard]] Potential& potential() const { return *potential_; }

  /// Whether there is an internal boundary, which writes to the interior.
  [[nodiscard]] bool holds() const { return static_cast<bool>(held_); }
  /// Whether any boundary of the domain prescribes values.
  [[nodiscard]] bool prescribes() const { return prescribes_; }
  /// Whether any prescribes a field that changes with time.
  [[nodiscard]] bool field_varies() const { return field_varies_; }
  /// The same for any variable.
  [[nodiscard]] bool varies() const { return varies_; }

  /// Takes the gas beyond the open boundaries from states with their ghosts.
  void surround_with(const States& states);
  [[nodiscard]] const Ambient& ambient(const Block& block) const { return ambient_[block]; }

  const Fields& sound_squared(double time) { return sound_.squared(time); }
  /// For formulas that use these symbols. The current needs the states' ghosts.
  StateReaders readers(const States& states, double time, SymbolSet symbols = kState);

  /// Fills `depth` layers of ghosts, or all.
  void fill(const States& states, double time, std::optional<int> depth = {});
  /// Applies the internal boundary, and then starts to fill.
  [[nodiscard]] Exchange start_to_apply(const States& states, double time,
                                        std::optional<int> depth = {});
  void apply(const States& states, double time) { start_to_apply(states, time).finish(); }
  /// The same for a field alone.
  void apply(const VectorFields& field, double time, int depth);
  /// The same for one layer, within a super-step from `start`. What the term does not change, and
  /// so shares with `start`, stays. The rest gets the velocity and the pressure that are imposed.
  /// It has to know whether the boundaries of a shearing box have slid since the start.
  void apply_within(const States& states, const States& start, double time, bool slid);

 private:
  Ghosts& ghosts_;
  Potential* potential_;
  GivenSpeed sound_;
  Gatherer gatherer_;
  PerBlock<std::unique_ptr<InternalBoundary>> held_;
  PerBlock<Ambient> ambient_;
  bool prescribes_ = false;
  bool field_varies_ = false;
  bool varies_ = false;
  /// Whether a boundary prescribes a density that depends on the time, the velocity or the
  /// pressure.
  bool density_varies_ = false;
};

}  // namespace mhd
