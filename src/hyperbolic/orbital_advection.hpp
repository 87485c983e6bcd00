// Orbital advection (Masset 2000; Mignone et al. 2012). The motion along the azimuth is split into
// a velocity w that is the same all around each ring, and the rest. This moves the rings by w, and
// the Runge-Kutta stages do the rest, so that w does not limit the step.
#pragma once

#include "grid/ring_shift.hpp"
#include "state/mesh.hpp"

namespace mhd {

class OrbitalAdvection {
 public:
  /// In a shearing box w is that of its orbits; elsewhere, each ring's mean.
  OrbitalAdvection(const Mesh& mesh, bool shearing_box);

  /// Takes w from a state with its ghosts.
  void follow(const State& state);
  /// w in cells, ghosts included.
  [[nodiscard]] const Field& velocity() const { return velocity_; }
  /// This block's largest rate at which neighbouring rings slide past each other, in cells.
  [[nodiscard]] double slip_rate() const;

  /// The state after `dt`, without ghosts.
  State advance(const State& state, double dt);
  /// The same for one more density.
  Field advance(const Field& density, double dt);
  /// The rate at which winding raises the field's energy, and that rate's own.
  struct Winding {
    Field power, growth;
  };
  [[nodiscard]] Winding winding(const VectorField& field) const;

 private:
  /// The first cell of each ring of a box.
  [[nodiscard]] Box rings_of(const Box& box) const { return box.layer(azimuth_, 0); }
  /// Calls `visit(first index, w)` for each vector of rings that lie on the lower faces along
  /// `normal`, with the shift set for them. Cells have the azimuth as their normal.
  template <class Visit>
  void for_rings(int normal, double dt, const Visit& visit);
  void move_cells(const State& from, const State& out, double dt);
  void move_faces(const VectorField& from, const VectorField& out, double dt);
  /// The rate of change of the field along the azimuth, h B . grad(w/h), in cells.
  [[nodiscard]] Field winding_rate(const VectorField& field) const;

  const Mesh& mesh_;
  int azimuth_;
  bool fixed_;
  Field velocity_, zeros_;
  /// One over the length of a cell along the azimuth, on the faces normal to each axis.
  std::array<Separable, 3> inverse_length_;
  /// What turns the sum of a field over such faces into the integral of E on their edges.
  std::array<Separable, 3> area_per_edge_;
  std::array<Difference, 3> shear_;
  RingShift shift_;
  Ring rho_, moved_rho_, shed_, first_, second_;
};

}  // namespace mhd
