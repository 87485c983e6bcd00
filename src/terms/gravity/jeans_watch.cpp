// Warns when self-gravitating gas has too few cells in a Jeans length.
#include <fmt/format.h>

#include <numbers>

#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "mesh/diagnostics.hpp"
#include "terms/gravity/gravity_term.hpp"

namespace mhd {
namespace {

/// With fewer, the grid's noise grows into fragments (Truelove et al. 1997).
constexpr double kLeastCells = 4;

}  // namespace

std::optional<std::string> watch_jeans_length(const RunSoFar& run) {
  const auto& [conditions, states, memory, time, ended] = run;
  const Settings& settings = conditions.domain().settings();
  const PhysicsSettings& physics = settings.physics;
  if (!physics.self_gravity || physics.frozen_fluid) return std::nullopt;
  const auto cell = cell_formulas(settings.grid.geometry);
  Formula widest;
  for (int a = 0; a < 3; ++a) {
    if (settings.grid.axes.at(a).present())
      widest = call("max", {widest, cell.at(fmt::format("dx{}", a + 1))});
  }
  const Formula rho(Symbol::rho);
  const Formula stiffness = physics.gamma / physics.G * Formula(Symbol::p);
  const Formula jeans_length = physics.thin_disc
                                   ? stiffness / (rho * rho)
                                   : call("sqrt", {std::numbers::pi * stiffness}) / rho;
  const double cells = reduce(conditions.domain(), {"", Reduction::min, jeans_length / widest, 1.0},
                              conditions.readers(states, time), time);
  if (!(cells < kLeastCells)) return std::nullopt;
  return fmt::format(
      "physics.self_gravity: at t = {:.6g} a Jeans length spans only {:.2g} cells, so gas can "
      "break into false fragments; use more cells, grid.refinement or physics.sinks",
      time, cells);
}

}  // namespace mhd
