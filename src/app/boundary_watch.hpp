// Warns of boundaries that cannot give the gas what it needs of them.
#pragma once

#include <string>
#include <vector>

#include "domain/domain.hpp"

namespace mhd {

class BoundaryWatch {
 public:
  explicit BoundaryWatch(const Domain& domain) : domain_(domain), settings_(domain.settings()) {}

  /// The warnings that states with their ghosts call for, each only once. Collective.
  std::vector<std::string> look(const States& states, const Fields& sound_squared, double time);

 private:
  [[nodiscard]] std::string of_wall(const States& states, int d, int side) const;
  [[nodiscard]] std::string of_outflow(const States& states, const Fields& sound_squared,
                                       double elapsed, int d, int side) const;
  [[nodiscard]] std::string of_viscous_end(const States& states, const Fields& sound_squared,
                                           double elapsed) const;

  const Domain& domain_;
  const Settings& settings_;
  std::array<std::array<bool, 2>, 3> warned_{};
};

}  // namespace mhd
