// Moves the rings of a block that holds them whole.
#pragma once

#include "levels/level_register.hpp"
#include "rings/ring_view.hpp"
#include "terms/orbits/orbit_frame.hpp"

namespace mhd {

class RingSweep {
 public:
  explicit RingSweep(const Block& block);

  /// Takes each ring's mean velocity as w, from a density and a momentum with ghosts.
  void follow(const State& state);
  [[nodiscard]] const Field& velocity() const { return velocity_; }

  /// The state after `dt`, without ghosts.
  State advance(const State& state, double dt);
  /// The time integral of its edge field on the borders with other levels.
  [[nodiscard]] const LevelRegister* level_edges() const { return &levels_; }
  /// The same move for one more density.
  Field advance(const Field& density, double dt);

 private:
  /// The first cell of each ring of a box.
  [[nodiscard]] Box rings_of(const Box& box) const { return box.layer(azimuth_, 0); }
  /// Launches a kernel on the rings that lie on the lower faces along `normal`. Cells have the
  /// azimuth as their normal.
  template <auto Kernel, class... Arguments>
  void move_rings(int normal, double dt, const Arguments&... arguments) const;
  void move_cells(const State& from, const State& out, double dt);
  void move_faces(const VectorField& from, const VectorField& out, double dt);

  const Block& block_;
  int azimuth_;
  OrbitFrame frame_;
  Field velocity_, zeros_;
  /// One over the length of a cell along the azimuth, on the faces normal to each axis.
  std::array<Separable, 3> inverse_length_;
  /// What turns the sum of a field over such faces into the integral of E on their edges.
  std::array<Separable, 3> area_per_edge_;
  LevelRegister levels_;
  RingMemory memory_;
};

}  // namespace mhd
