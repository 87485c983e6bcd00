// The two radial boundaries of a shearing box. Each sees the other, slid along the orbit by the
// shear and moving at another speed (Hawley, Gammie & Balbus 1995).
#pragma once

#include <span>

#include "boundaries/sheets.hpp"
#include "state/block.hpp"

namespace mhd {

/// The sides (0 or 1) of a block that are shear-periodic.
std::vector<int> sheared_sides(const Grid& grid);

class ShearingBoundaries {
 public:
  explicit ShearingBoundaries(const Block& block);

  [[nodiscard]] const Grid& grid() const { return block_.grid; }
  /// The time that the fluid stands for. The two boundaries are opposite each other at t = 0.
  void set_time(double time) { time_ = time; }

  /// What the gas beyond a boundary gains in v_y over the gas that it is an image of.
  [[nodiscard]] double boost(int side) const { return (2 * side - 1) * block_.shear_speed(); }

  /// Turns the other boundary's whole `rings` into how they appear from `side`. The first `bounded`
  /// values at a point get no new extrema. If `snapped`, they slide by the nearest whole number of
  /// cells.
  void slide(const Field& sheet, const Box& rings, int side, int bounded,
             bool snapped = false) const;

  /// The box of the sheets for the ghosts of that many variables.
  [[nodiscard]] Box ghost_box(size_t variables, int depth) const;
  /// The layers that the other boundaries need of the `variables`, which are those of `state` or
  /// scalars.
  [[nodiscard]] Sheets pack(const State& state, std::span<const Variable> variables,
                            int depth) const;
  /// Fills the ghosts from the whole rings of what the other boundaries have packed.
  void fill(const State& state, std::span<const Variable> variables, int depth,
            const Sheets& packed, bool snapped);

  /// The largest difference between the normal field on a boundary and its image, from the whole
  /// rings of both. After a slide by part of a cell the image is interpolated, so only one beyond
  /// the field's size on its orbit counts.
  double mismatch(const Sheets& normal, const Box& rings);

 private:
  [[nodiscard]] double cells_slid(int side) const {
    return slides_ ? boost(side) * time_ / block_.grid.widths(1)[0] : 0;
  }
  /// The cells across the boundaries that are packed.
  [[nodiscard]] Box across(int depth) const;

  const Block& block_;
  std::vector<int> sides_;
  /// Whether there is an axis to slide along; it is then storage axis 1.
  bool slides_;

  double time_ = 0;
};

}  // namespace mhd
