// Warns of boundaries that cannot give the gas what it needs of them.
#pragma once

#include <string>
#include <vector>

#include "state/mesh.hpp"

namespace mhd {

class BoundaryWatch {
 public:
  BoundaryWatch(const Mesh& mesh, const Settings& settings) : mesh_(mesh), settings_(settings) {}

  /// The warnings that a state with its ghosts calls for, each only once. Collective.
  std::vector<std::string> look(const State& state, const Field& sound_squared, double time);

 private:
  [[nodiscard]] std::string of_wall(const State& state, int d, int side) const;
  [[nodiscard]] std::string of_outflow(const State& state, const Field& sound_squared,
                                       double elapsed, int d, int side) const;

  [[nodiscard]] std::string of_viscous_end(const State& state, const Field& sound_squared,
                                           double elapsed) const;
  const Mesh& mesh_;
  const Settings& settings_;
  std::array<std::array<bool, 2>, 3> warned_{};
};

}  // namespace mhd
