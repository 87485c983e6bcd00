// Carries values between the cells of a block and cells that are twice as wide.
//
// The coarse cell i holds the block's cells 2i and 2i + 1. All weights come from the metric, so a
// coarse mean is exactly the mean over its parts on any grid.
#pragma once

#include "state/block.hpp"

namespace mhd {

class LevelInterpolator {
 public:
  /// The coarse cells reach this far beyond the block.
  static constexpr int kReach = 3;

  /// The block's first cell has an even global index.
  explicit LevelInterpolator(const Block& block);

  /// For coarse values at any location.
  [[nodiscard]] Field coarse_field() const;

  /// Sets the coarse `points` to the means of the fine values.
  void average(const Variable& fine, const Box& points, const Field& coarse) const;
  /// Sets the fine `points` from limited slopes, which keep each mean and make no new extremum.
  /// Faces that lie within a coarse cell are left out.
  void prolong_limited(const Field& coarse, const Box& points, const Variable& fine) const;
  /// The same with no limit and on all faces. That is linear in the values, and of third order, so
  /// a current has no error that alternates from cell to cell.
  void prolong_smoothly(const Field& coarse, const Box& points, const Variable& fine) const;
  /// The coarse points that either of those reads.
  [[nodiscard]] Box sources(const Box& points, AxisSet location) const;

  /// One coarse cell along one axis.
  struct Parts {
    /// For each half: its share, and how far its centroid lies from the cell's, in cell widths.
    std::array<double, 2> share, offset;
    /// What turns the difference of the two neighbours into the change across the cell.
    double central;
  };
  /// The value on the face in the middle of a coarse cell, from the cell's two faces and from their
  /// differences to the next ones.
  struct Cubic {
    std::array<double, 2> near, far;
  };
  /// For each axis, at the block's first cell.
  using Tables = std::array<const Parts*, 3>;

 private:
  [[nodiscard]] std::vector<Parts> find_parts(int d, AxisSet span) const;
  [[nodiscard]] std::vector<Cubic> find_cubics(int d) const;
  [[nodiscard]] Tables tables_of(const Variable& variable) const;

  const Block& block_;
  /// For each axis, and each of the metric's weightings.
  std::array<std::array<std::vector<Parts>, 3>, 3> parts_;
  std::array<std::vector<Cubic>, 3> cubics_;
};

}  // namespace mhd
