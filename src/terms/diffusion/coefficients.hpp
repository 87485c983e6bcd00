// The coefficients of a diffusion term at cell centres, with ghosts.
#pragma once

#include "mesh/boundary_conditions.hpp"

namespace mhd {

class Coefficients {
 public:
  Coefficients(BoundaryConditions& conditions, int depth)
      : conditions_(conditions), depth_(depth) {}

  /// The fields that refresh() keeps up to date. They stay as long as this object.
  Fields add(const Formula& formula, Require require = Require::non_negative);

  /// Evaluates those that use a symbol in `changed`, or the time if it is another. Where a boundary
  /// prescribes values, the states need their ghosts. Collective.
  void refresh(SymbolSet changed, double time, const States& states);

  [[nodiscard]] bool uses(SymbolSet symbols) const { return (symbols_ & symbols) != 0; }
  /// If so, the values of the next `refresh` stay until this is called again.
  void hold_next(bool holds) {
    holds_next_ = holds;
    held_ = false;
  }

 private:
  struct Entry {
    Formula formula;
    SymbolSet symbols;
    Require require;
    Fields values;
  };

  BoundaryConditions& conditions_;
  /// The layers of ghosts.
  int depth_;
  std::vector<Fields> constant_;
  std::vector<Entry> variable_;
  SymbolSet symbols_ = 0;
  std::optional<double> time_;
  std::int64_t revision_ = 0;
  bool holds_next_ = false, held_ = false;
};

}  // namespace mhd
