// The ghost cells of a block that lie beyond the boundaries of the grid.
#pragma once

#include <map>
#include <span>

#include "state/prescribed.hpp"

namespace mhd {

/// The member of each side's settings that lists what formulas give there.
using GivenLayers = std::vector<Solution> SideSettings::*;

/// The axes are done in their order. Each also covers the ghosts that the axes before it have
/// filled, and needs nothing from other blocks. On a refined grid, it covers those from other
/// blocks too.
class PhysicalBoundaries {
 public:
  PhysicalBoundaries(const Block& block, FaceRule rule, GivenLayers given)
      : block_(block), rule_(rule), given_(given) {}

  /// With GLM: notes the field through a conducting wall, which `values` has in the cells beside
  /// it.
  void set_wall_field(int d, int side, const Field& values);

  /// The cells across axis d that are filled along it.
  [[nodiscard]] Box span(int d, int depth) const;

  /// Copies or mirrors the `sources` into the ghosts of the `variables`. They are the same, except
  /// at the axis.
  void copy_side(std::span<const Variable> sources, std::span<const Variable> variables, int d,
                 int side, const Box& across, int depth) const;
  /// After that, sets the field along the side where formulas give it.
  void prescribe_field(const VectorField& field, int d, int side, int depth, double time);
  /// And then the normal field, the energy, and the fluid that formulas give. `sound_squared` lets
  /// those see an isothermal gas's pressure.
  void complete_side(const State& state, int d, int side, int depth, double time,
                     const Field& sound_squared);

 private:
  std::vector<Prescribed>& layers(int d, int side, int depth);

  const Block& block_;
  FaceRule rule_;
  GivenLayers given_;
  std::map<Index, std::vector<Prescribed>> layers_;
  std::array<std::array<Field, 2>, 3> wall_field_;
};

}  // namespace mhd
