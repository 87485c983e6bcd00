// The source terms of the hyperbolic step: curvature, gravity, rotation, and the damping of GLM's
// psi.
#pragma once

#include "terms/flow/tile.hpp"

namespace mhd {

/// The formulas of a block. The potential is that in the cells, and then on the faces of each axis.
struct GivenGravity {
  GivenGravity(const Block& block, const PhysicsSettings& physics);

  std::vector<CachedSample> potential, acceleration;
};

class Forces {
 public:
  /// The slots of the row that `compute` fills.
  enum Slot : int { momentum = 0, energy = 3, psi, count };

  explicit Forces(SweepSetup& setup);

  [[nodiscard]] constexpr bool acts_on(int slot) const { return (slots_ & face(slot)) != 0; }
  void set_time(GivenGravity& gravity, double time);
  MHD_HOST_DEVICE void compute(const Tile& tile, const Run& run, double* out) const;
  /// What a further mass flux through one boundary of a shearing box adds in the cell there.
  [[nodiscard]] MHD_HOST_DEVICE std::array<double, count> from_end_flux(const GridView& grid,
                                                                        int side, const Index& cell,
                                                                        double mass) const;
  /// The same for a face with a finer level, through which the cell loses more mass at this rate.
  /// The energy's flux there holds that of the potential energy.
  [[nodiscard]] MHD_HOST_DEVICE std::array<double, count> from_finer_flux(const GridView& grid,
                                                                          int d, int side,
                                                                          const Index& cell,
                                                                          double loss) const;
  /// In a rotating frame on a curved grid: what a unit of mass flux through a face adds to the flux
  /// of the momentum along the azimuth, for the frame's own angular momentum. Else null.
  [[nodiscard]] constexpr const Separable* frame_momentum(int d) const {
    return !turning_.empty() ? &turning_[0].carried[d] : nullptr;
  }
  /// On the faces normal to axis d, if there is one.
  [[nodiscard]] constexpr const View& potential(int d) const { return on_faces_[d]; }

 private:
  /// What the forces along one axis need of the metric.
  struct Bending {
    bool flat;
    Difference pressure, divergence;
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
    /// The axes on which the arm depends, and its curvature along each.
    AxisSet bent;
    std::array<Separable, 3> curvature;
  };

  [[nodiscard]] static Turning turning(const Block& block, double omega);
  [[nodiscard]] static Bending bending(const Block& block, int a);
  MHD_HOST_DEVICE void add_coriolis(const Tile& tile, const Run& run, double* out) const;
  MHD_HOST_DEVICE void add_curvature(const Tile& tile, int a, const Run& run, double* out) const;
  MHD_HOST_DEVICE void add_potential(const Tile& tile, int d, const Run& run, double* out) const;
  MHD_HOST_DEVICE void add_acceleration(const Tile& tile, int a, const Run& run, double* out) const;
  MHD_HOST_DEVICE void add_rotation(const Tile& tile, const Run& run, double* out) const;

  /// A bit for each slot that it acts on.
  unsigned slots_ = 0;
  bool sheared_;
  ShearingBox box_;
  double omega_;
  /// One, or none.
  std::span<const Turning> turning_;
  std::array<Bending, 3> bending_;
  /// The weights of a cell and of its inner neighbour in the velocity that the radial curvature
  /// turns. With them, the centrifugal force of a rigid rotation is exact.
  std::array<AxisTable, 2> turned_;
  /// Each has values if the problem has a potential, or an acceleration.
  View potential_;
  VectorView on_faces_, acceleration_;
};

}  // namespace mhd
