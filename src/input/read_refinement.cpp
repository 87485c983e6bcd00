#include <fmt/format.h>

#include <cmath>

#include "input/readers.hpp"

namespace mhd {
namespace {

/// Twice a cell's index still fits in an int, and its faces differ in double precision.
int deepest_level(const GridSettings& grid) {
  double room = HUGE_VAL;
  for (const AxisSettings& axis : grid.axes) {
    for (int i = 0; i < axis.cells(); ++i)
      room =
          std::min({room, 0x1p29 / axis.cells(), 1e13 * axis.widths[i] / std::abs(axis.faces[i])});
  }
  return std::max(std::ilogb(room), 0);
}

bool has_wall(const GridSettings& grid) {
  return std::ranges::any_of(grid.axes, [](const AxisSettings& axis) {
    return std::ranges::count(axis.sides, BoundaryType::reflective, &SideSettings::base) > 0;
  });
}

}  // namespace

RefinementSettings read_refinement(const Entry& entry, const Settings& settings) {
  const bool by_size = entry["cell_size"].given();
  if (by_size == entry["level"].given())
    entry.fail(by_size ? "has both level and cell_size; keep one" : "needs level or cell_size");
  const Entry limit = entry["max_level"];
  if (by_size && !limit.given()) limit.fail("missing; cell_size needs it");
  const int deepest = deepest_level(settings.grid);
  RefinementSettings refinement{entry[by_size ? "cell_size" : "level"].formula(), by_size,
                                limit.given() ? static_cast<int>(limit.number()) : deepest,
                                limit.given()};
  if (refinement.max_level > deepest)
    limit.fail(fmt::format("this grid can have at most {} levels", deepest));
  if (!settings.initial_file.empty() && !settings.scheme.staggered() && has_wall(settings.grid)) {
    entry.fail(
        "with GLM, the field through a reflective wall comes from the formulas of the initial "
        "state, which initial.file lacks; choose scheme.divergence: ct");
  }
  return refinement;
}

}  // namespace mhd
