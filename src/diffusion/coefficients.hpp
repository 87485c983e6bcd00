// The coefficients of a diffusion term at cell centres, with one layer of ghosts.
#pragma once

#include "boundary/conditions.hpp"

namespace mhd {

class Coefficients {
 public:
  explicit Coefficients(Conditions& conditions) : conditions_(conditions) {}

  /// The field that refresh() keeps up to date.
  Field add(const Formula& formula, Require require = Require::non_negative);
  /// Evaluates those that use a symbol in `changed`, or the time if it is another. Where a boundary
  /// prescribes values, the state needs its ghosts. Collective.
  void refresh(SymbolSet changed, double time, const State& state);

  [[nodiscard]] bool uses(SymbolSet symbols) const { return (symbols_ & symbols) != 0; }

 private:
  struct Entry {
    Formula formula;
    SymbolSet symbols;
    Require require;
    Field values;
  };

  void sample_prescribed_ghosts(const Entry& entry, Sampling how) const;

  Conditions& conditions_;
  std::vector<Entry> variable_;
  SymbolSet symbols_ = 0;
  std::optional<double> time_;
};

}  // namespace mhd
