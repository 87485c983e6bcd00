// Faces and edges that a block shares with another place, which finds its own value for them.
//
// A sweep computes them as it does all others, and records what it found. The domain then makes the
// two sides agree, and the sweep corrects its result by the difference. The sweep need not know
// what lies on the other side. This is the flux register of Berger & Colella (1989).
#pragma once

#include "grid/wavefront.hpp"
#include "physics/frame.hpp"
#include "state/block.hpp"

namespace mhd {

/// What a kernel knows of a shared plane.
struct PlaneView {
  /// The side of the block, and the index of the plane along its normal.
  int axis = 0, side = 0, at = 0;
  /// Its points. Each has several values, whose slots are counted along `axis`.
  Box box;
  /// Of a plane of edges: the directions of those that are shared.
  AxisSet edges = 0;

  [[nodiscard]] constexpr Index place(const Index& point, int slot) const {
    return placed(point, axis, slot);
  }
  /// The slot of the edges along a.
  [[nodiscard]] constexpr int slot_of(int a) const { return a > axis ? a - 1 : a; }
};

struct SharedPlane : PlaneView {
  /// The block's own values. An agreement adds `change` to them.
  Field values, change;

  /// Its points at a location that bound the `cells` of a tile, which may be none.
  [[nodiscard]] Box points_of(const Grid& grid, const Box& cells, AxisSet location) const {
    const bool bounds = at == (side == 0 ? cells.lo[axis] : cells.hi[axis]);
    return bounds ? grid.points(cells, location).layer(axis, at) : Box{};
  }
};

/// Copies share their values.
using Register = std::vector<SharedPlane>;

/// For this many fluxes through the shared faces: those on shear-periodic boundaries.
Register flux_register(const Block& block, int slots);
/// For the electric field on the shared edges: those on shear-periodic boundaries, and along the
/// axis.
Register edge_register(const Block& block);
/// For the current along the axis, with the block's own values for a face field.
Register axis_currents(const Block& block, const VectorField& faces);

/// Corrects a face field that was changed by -factor * curl(E), with the block's own E.
void correct_faces(const Block& block, const Register& edges, double factor,
                   const VectorField& faces);

/// The slots of the fluxes that differ in a frame which moves along the orbit, or -1.
struct FluxBoost {
  /// The momentum is that along the orbit.
  int momentum = -1, energy = -1, mass = -1;
  /// With GLM: the field along the orbit, and psi, whose flux gives the normal field.
  int field = -1, psi = -1;
  double cleaning_speed = 0;

  /// Shows the fluxes at a point from a frame in which the gas has this further speed.
  MHD_INLINE void apply(double* fluxes, double speed) const {
    if (mass >= 0) {
      boost(speed, fluxes[mass], fluxes[momentum], fluxes[energy]);
    } else if (energy >= 0) {
      fluxes[energy] += speed * fluxes[momentum];
    }
    if (field >= 0) fluxes[field] -= speed * (fluxes[psi] / square(cleaning_speed));
  }
};

/// How the fluxes of two sides are compared. By default, only their means along each orbit.
struct FluxRule {
  FluxBoost boost{};
  bool face_by_face = false;  ///< The last two slots are then the cell's density and its risk.
  /// Face by face: the fluxes from slot `first_carried` on are concentrations times the mass flux
  /// in slot 0. The slots after the fluxes hold each of those below and above the face.
  int first_carried = 0, carried = 0;
};

}  // namespace mhd
