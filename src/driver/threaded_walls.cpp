#include "driver/threaded_walls.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "hyperbolic/walls.hpp"

namespace mhd {
namespace {

/// Why the scheme cannot tie the field to a wall, or nothing if it can.
std::string obstacle(const Settings& settings) {
  if (!settings.scheme.staggered()) {
    return "GLM keeps no field on the wall's faces, and would clean it away; use constrained "
           "transport, or an equator or fixed boundary";
  }
  const auto& box = settings.physics.shearing_box;
  if (box && box->shear() != 0 && !settings.scheme.orbital_advection)
    return "in a shearing box the wall has to move with the orbits; turn on "
           "scheme.orbital_advection";
  if (!box && settings.scheme.orbital_advection) {
    return "orbital advection would drag the field along a wall that is at rest; turn off "
           "scheme.orbital_advection, or give the wall a velocity";
  }
  return {};
}

bool is_threaded(const Mesh& mesh, const Settings& settings, const State& state, FaceRule rule,
                 int d, int side) {
  const Grid& grid = mesh.grid;
  const Box cells = grid.interior().layer(d, side * (grid.cells(d) - 1));
  // The normal field on the wall, and what it must exceed to be more than an error.
  std::array<double, 2> sizes{};
  if (grid.at_boundary(d, side)) {
    const bool sampled = !mesh.model.staggered && settings.initial.field;
    const bool on_faces = mesh.model.staggered || sampled;
    const VectorField field =
        sampled ? face_field(mesh, *settings.initial.field, cells, settings.time.start, rule)
                : state.B;
    for_each(cells, [&](const Index& at) {
      sizes[0] = std::max(sizes[0], std::abs(field[d][moved(at, d, on_faces ? side : 0)]));
      if (!on_faces) {
        sizes[1] =
            std::max(sizes[1], 2 * std::abs(field[d][moved(at, d, 1 - 2 * side)] - field[d][at]));
      }
    });
  }
  for_each(grid.interior(), [&](const Index& at) {
    for (const Field& component : state.B)
      sizes[1] = std::max(sizes[1], kThreading * std::abs(component[at]));
  });
  mesh.communicator().max(sizes);
  return sizes[0] > sizes[1];
}

}  // namespace

void check_threaded_walls(const Mesh& mesh, const Settings& settings, const State& state,
                          FaceRule rule) {
  const std::string reason = obstacle(settings);
  for (int d = 0; !reason.empty() && d < mesh.grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!conducts(mesh, d, side) || !is_threaded(mesh, settings, state, rule, d, side)) continue;
      throw InputError(
          fmt::format("boundaries: the field threads the reflective wall at the {} end of x{}, "
                      "but {}",
                      side == 0 ? "lower" : "upper", mesh.grid.user_axis(d) + 1, reason));
    }
  }
}

}  // namespace mhd
