// The source terms of the hyperbolic step: curvature, gravity, rotation, and the damping of GLM's
// psi.
#pragma once

#include <optional>

#include "terms/flow/tile.hpp"

namespace mhd {

class Forces {
 public:
  /// The slots of the row that `compute` fills.
  enum Slot : int { momentum = 0, energy = 3, psi, count };

  Forces(const Tile& tile, const PhysicsSettings& physics);

  [[nodiscard]] bool acts_on(int slot) const;
  void set_time(double time);
  void compute(const Index& start, int count, double* out) const;
  /// What a further mass flux through one boundary of a shearing box adds in the cell there.
  [[nodiscard]] std::array<double, count> from_end_flux(int side, const Index& cell,
                                                        double mass) const;
  /// The same for a face with a finer level, through which the cell loses more mass at this rate.
  /// The energy's flux there holds that of the potential energy.
  [[nodiscard]] std::array<double, count> from_finer_flux(int d, int side, const Index& cell,
                                                          double loss) const;
  /// In a rotating frame on a curved grid: what a unit of mass flux through a face adds to the flux
  /// of the momentum along the azimuth, for the frame's own angular momentum. Else null.
  [[nodiscard]] const Separable* frame_momentum(int d) const {
    return turning_ ? &turning_->carried[d] : nullptr;
  }
  /// On the faces normal to axis d, if there is one.
  [[nodiscard]] const Field* potential(int d) const {
    return potential_.empty() ? nullptr : &potential_values_[d];
  }

 private:
  /// A row of each component of the velocity, with the orbit's. It starts one cell early.
  using Velocity = std::array<const double*, 3>;

  /// What the forces along one axis need of the metric.
  struct Bending {
    Difference pressure;
    /// For the stress along each of the other two axes.
    std::array<Separable, 2> curvature;
    Separable inverse_length;
    /// The weights of the potential's drop from the lower face to the centroid, and from there to
    /// the upper face, in its slope at the centroid.
    std::array<Separable, 2> drop;
  };

  /// What a rotating frame needs of a curved grid.
  struct Turning {
    /// The frame's speed at the cells, and its angular momentum there and on the faces.
    Separable speed, in_cell;
    std::array<Separable, 3> on_face, carried;
    /// Mass fluxes times angular momenta become a force along the azimuth.
    std::array<Difference, 3> torque;
  };

  [[nodiscard]] static Turning turning(const Block& block, double omega);
  void add_coriolis(const Index& start, int count, const Velocity& v, double* out) const;
  [[nodiscard]] static Bending bending(const Block& block, int a);
  [[nodiscard]] Velocity velocity(const Index& start, int count) const;
  void add_curvature(int a, const Index& start, int count, const Velocity& velocity,
                     double* out) const;
  void add_potential(int d, const Index& start, int count, double* out) const;
  void add_acceleration(int a, const Index& start, int count, const Velocity& v, double* out) const;
  void add_rotation(const Index& start, int count, const Velocity& v, double* out) const;

  const Tile& tile_;
  std::optional<ShearingBox> box_;
  double omega_;
  std::optional<Turning> turning_;
  std::array<Bending, 3> bending_;
  /// The weights of a cell and of its inner neighbour in the velocity that the radial curvature
  /// turns. With them, the centrifugal force of a rigid rotation is exact.
  std::array<AxisTable, 2> turned_;
  double* azimuthal_;
  /// The potential on the faces of each axis and then at centres, and the acceleration. Either may
  /// be empty.
  std::vector<CachedSample> potential_, acceleration_;
  std::vector<Field> potential_values_, acceleration_values_;
};

}  // namespace mhd
