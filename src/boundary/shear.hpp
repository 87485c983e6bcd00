// The two radial ends of a shearing box. Each sees the other, slid along the orbit by the shear and
// moving at another speed (Hawley, Gammie & Balbus 1995). No rank cuts an orbit, so the slide needs
// no message of its own.
#pragma once

#include "boundary/halo.hpp"
#include "grid/ring_shift.hpp"
#include "state/mesh.hpp"

namespace mhd {

class Shear {
 public:
  /// For each end of the block, several values at each point of the plane across x. They lie along
  /// axis 0, so that one vector slides many.
  using Sheets = std::array<Field, 2>;

  explicit Shear(const Mesh& mesh);

  /// The ends (0 or 1) of this block that are shear-periodic.
  [[nodiscard]] const std::vector<int>& sides() const { return sides_; }
  /// The time that the fluid stands for. The two ends are opposite each other at t = 0.
  void set_time(double time) { time_ = time; }
  /// What the gas beyond an end gains in v_y over the gas that it is an image of.
  [[nodiscard]] double boost(int side) const { return (2 * side - 1) * mesh_.shear_speed(); }

  /// Fills the ghosts of the `given` variables, which are those of `state` or a single scalar.
  void fill(const State& state, std::span<const Variable> given, const Box& across, int depth);

  [[nodiscard]] Sheets new_sheets(const Box& box) const;
  /// Replaces each end's values by the other end's as they appear from here. The first `bounded`
  /// values at a point get no new extrema.
  void carry_across(Sheets& sheets, const Box& box, int bounded);

  /// The first point of each orbit in a box of a sheet, and the points of one orbit.
  [[nodiscard]] Box orbits(const Box& box) const { return slides_ ? box.layer(1, 0) : box; }
  [[nodiscard]] Box orbit_through(const Index& start) const {
    return {start, {start[0] + 1, start[1] + ring_.cells(), start[2] + 1}};
  }
  /// The means along each orbit, at every point of it: each end's own, and the other end's.
  std::pair<Sheets, Sheets> means(const Sheets& sheets, const Box& box);

  /// This block's largest difference between the normal field on an end and its image. After a
  /// slide by part of a cell the image is interpolated, so only one beyond the field's size on its
  /// orbit counts.
  double normal_field_mismatch(const Field& normal);

  /// Sheets of E_y and E_z on the edges of an end, with E_z in the frame of the end's orbit.
  [[nodiscard]] Box emf_box() const { return mesh_.grid.interior(kAllAxes).with(0, 0, 2); }
  /// The net flux in the box is kept if both ends have the same mean E along each orbit. This
  /// replaces the sheets by what makes it so, and takes `factor` times its curl from `faces`.
  void match_emf(Sheets& emf, double factor, const VectorField& faces);

 private:
  [[nodiscard]] double cells_slid(int side) const {
    return boost(side) * time_ / mesh_.grid.widths(1)[0];
  }
  void swap_ends(Sheets& sheets, const Box& box);
  void pack(const State& state, std::span<const Variable> variables, int side, const Box& across,
            int depth, const Field& sheet) const;
  void unpack(std::span<const Variable> variables, int side, const Box& across, int depth,
              const Field& sheet) const;
  void rebuild_fluid(const State& state, int side, const Box& ghosts) const;
  void subtract_curl(const Field& emf, int side, double factor, const VectorField& faces) const;

  const Mesh& mesh_;
  Halo halo_;
  std::vector<int> sides_;
  /// Whether there is an axis to slide along; it is then storage axis 1.
  bool slides_;
  double time_ = 0;
  Ring ring_;
  RingShift shift_;
};

}  // namespace mhd
