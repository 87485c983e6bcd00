// Which boundaries are conductors, and the field that passes through them.
#pragma once

#include "state/prescribed.hpp"

namespace mhd {

/// Whether an end of an axis is a wall with an area, at which no formula gives v or the field.
bool conducts(const Block& block, int d, int side);

/// The field through the lower face of a cell. With GLM it needs the ghosts.
constexpr double normal_field(const Model& model, const View& field, int d, const Index& at) {
  return model.staggered ? field[at] : (field[at] + field[moved(at, d, -1)]) / 2;
}

/// A conductor keeps the field that passes through it for ever, but GLM has no faces to hold it on.
/// This finds it at the start: from the formulas if there are any, else from the `cells` nearest to
/// the wall. It is written to the layer of cells beside the wall. From cells, it returns the
/// largest field in the first of them, and its largest rise to the second.
std::array<double, 2> find_wall_field(const Block& block, const Settings& settings, FaceRule rule,
                                      const VectorField& cells, int d, int side, const Field& out);

}  // namespace mhd
