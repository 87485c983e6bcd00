// Whole-box operations, for work outside the inner loops of a stage. They may overwrite the values
// that follow the end of each row of their result.
#pragma once

#include "grid/metric.hpp"

namespace mhd {

/// out = base + factor * curl(vector) on the points of `cells`; a base without values is zero.
/// `curl` is the metric's own or its dual.
void add_curl(const Grid& grid, const Curl& curl, const VectorField& vector, double factor,
              const VectorField& base, const VectorField& out, const Box& cells);

/// out = base + the mean of each value and its neighbour `by` along an axis.
void add_mean(const Grid& grid, const Field& values, int axis, int by, const Field& base,
              const Field& out, const Box& box);

/// The means on faces of a cell-centred vector that has two layers of ghosts; they have one.
VectorField to_faces(const Grid& grid, const VectorField& cells);

/// out = base + factor * values.
void add_scaled(const Field& values, double factor, const Field& base, const Field& out,
                const Box& box);

}  // namespace mhd
