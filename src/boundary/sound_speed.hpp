// The square of an isothermal gas's sound speed in every cell, ghosts included.
#pragma once

#include "boundary/boundaries.hpp"

namespace mhd {

class SoundSpeed {
 public:
  SoundSpeed(const Mesh& mesh, const PhysicsSettings& physics, Boundaries& boundaries)
      : mesh_(mesh), speed_(physics.sound_speed), boundaries_(boundaries) {}

  /// Without values for an ideal gas. Collective.
  const Field& squared(double time);

 private:
  const Mesh& mesh_;
  Formula speed_;
  Boundaries& boundaries_;
  Field values_;
  double time_ = 0;
};

}  // namespace mhd
