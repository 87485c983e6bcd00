// Carries values from one grid to a block of another over the same domain, one axis at a time.
#pragma once

#include <functional>

#include "grid/metric.hpp"

namespace mhd {

class Remap {
 public:
  /// `from` is a whole grid in one block.
  Remap(const Metric& from_metric, const Grid& from, const Metric& to_metric, const Grid& to);

  /// The cells of `from` that are needed.
  [[nodiscard]] const Box& source_cells() const { return source_; }

  /// Conserves the volume integral, with limited slopes: no new extremum appears.
  void density(const Field& values, const Field& out) const;

  /// Conserves the flux through every plane and keeps the divergence zero. Both follow from using
  /// one interpolation for the flux along the normal, and for its running sum across it.
  void face_field(const Field& values, int a, const Field& out) const;

 private:
  /// Gives the new value at index i of a line of old values.
  using LineRule = std::function<double(int d, int i, const std::function<double(int)>& old)>;

  [[nodiscard]] Field sweep(Field values, AxisSet location, const LineRule& rule) const;
  /// The cell of `from` that holds face i of the block.
  [[nodiscard]] int cell_at(int d, int i) const;
  /// The weights of the old faces, from the first one returned, for face i of the block.
  [[nodiscard]] std::pair<int, std::array<double, 4>> cubic(int d, int i) const;

  const Metric& from_metric_;
  const Grid& from_;
  const Metric& to_metric_;
  const Grid& to_;
  Box source_;
};

}  // namespace mhd
