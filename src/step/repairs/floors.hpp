// The last resort: raises density and pressure, which breaks conservation.
#pragma once

#include <optional>

#include "domain/domain.hpp"

namespace mhd {

class Floors {
 public:
  struct Change {
    double cells = 0, mass = 0;
  };

  explicit Floors(const Domain& domain);

  /// Whether the user gave any; those hold for positive values too.
  [[nodiscard]] bool given() const { return samples_[0].density || samples_[0].pressure; }
  /// Evaluates the floors, so that bad values are found.
  void check(const States& states, double time);
  /// Collective. Without a floor of the user's, a pressure that is not positive goes back to the
  /// cell's pressure in `before`.
  Change apply(const States& states, const States& before, double time);

 private:
  struct Samples {
    std::optional<CachedSample> density, pressure;
  };

  /// The least density and pressure; one that is not given has no values.
  std::array<Field, 2> evaluate(const Block& block, const State& state, const State& before,
                                double time);

  const Domain& domain_;
  PerBlock<Samples> samples_;
};

}  // namespace mhd
