// Which boundaries are conductors, and the field that passes through them.
#pragma once

#include "state/prescribed.hpp"

namespace mhd {

/// Whether an end of an axis is a wall with an area, at which no formula gives v or the field.
bool conducts(const Mesh& mesh, int d, int side);

/// The field through the lower face of a cell. With GLM it needs the ghosts.
inline double normal_field(const Mesh& mesh, const VectorField& field, int d, const Index& at) {
  return mesh.model.staggered ? field[d][at] : (field[d][at] + field[d][moved(at, d, -1)]) / 2;
}

/// A conductor keeps the field that passes through it for ever, but GLM has no faces to hold it on.
/// This finds it at the start: from the formulas if there are any, else from the `cells` nearest to
/// the wall. It is written to the layer of cells beside the wall. Collective.
void find_wall_field(const Mesh& mesh, const Settings& settings, FaceRule rule,
                     const VectorField& cells, int d, int side, const Field& out);

}  // namespace mhd
