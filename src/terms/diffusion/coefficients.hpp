// The coefficients of a diffusion term at cell centres, with one layer of ghosts.
#pragma once

#include "domain/boundary_conditions.hpp"

namespace mhd {

class Coefficients {
 public:
  explicit Coefficients(BoundaryConditions& conditions) : conditions_(conditions) {}

  /// The fields that refresh() keeps up to date.
  Fields add(const Formula& formula, Require require = Require::non_negative);

  /// Evaluates those that use a symbol in `changed`, or the time if it is another. Where a boundary
  /// prescribes values, the states need their ghosts. Collective.
  void refresh(SymbolSet changed, double time, const States& states);

  [[nodiscard]] bool uses(SymbolSet symbols) const { return (symbols_ & symbols) != 0; }

 private:
  struct Entry {
    Formula formula;
    SymbolSet symbols;
    Require require;
    Fields values;
  };

  BoundaryConditions& conditions_;
  std::vector<Entry> variable_;
  SymbolSet symbols_ = 0;
  std::optional<double> time_;
};

}  // namespace mhd
