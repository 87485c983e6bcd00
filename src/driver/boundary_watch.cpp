#include "driver/boundary_watch.hpp"

#include <fmt/format.h>

#include <functional>

#include "boundary/conducting_walls.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// A field through a wall matters from this share of the strongest on.
constexpr double kThreadingShare = 1e-3;
/// The e-folds after which the growth at an open outer end is worth a warning.
constexpr double kGrowth = 5;
/// Sound along a curved open end grows by an e-fold in about a third of this many times r/c.
constexpr double kCrossings = 20;

}  // namespace

std::vector<std::string> BoundaryWatch::look(const State& state, const Field& sound_squared,
                                             double time) {
  std::vector<std::string> warnings;
  if (settings_.physics.frozen_fluid) return warnings;
  for (int d = 0; d < mesh_.grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (warned_[d][side]) continue;
      const std::string text =
          conducts(mesh_, d, side)
              ? of_wall(state, d, side)
              : of_outflow(state, sound_squared, time - settings_.time.start, d, side);
      if (text.empty()) continue;
      warned_[d][side] = true;
      warnings.push_back(fmt::format("grid.x{}.boundary: at the {} end, {}",
                                     mesh_.grid.user_axis(d) + 1, side == 0 ? "lower" : "upper",
                                     text));
    }
  }
  return warnings;
}

/// A copied velocity has the strain -v/r, whose stress drives the gas along the inner end.
std::string BoundaryWatch::of_viscous_end(const State& state, const Field& sound_squared,
                                          double elapsed) const {
  const std::optional<Formula>& viscosity = settings_.physics.viscosity;
  if (!viscosity) return {};
  const Grid& grid = mesh_.grid;
  const Box first = grid.at_boundary(0, 0) ? grid.interior().layer(0, 0) : Box{};
  const Field nu = grid.field();
  mesh_.sampler.sample(*viscosity,
                       {first, kCentre, settings_.time.start + elapsed, Require::nothing,
                        state_reader(mesh_, state, sound_squared)},
                       nu);
  const double most = mesh_.communicator().max(largest_of(first, std::identity(), nu));
  if (most * elapsed < square(grid.axis(0).faces.front())) return {};
  return "outflow copies the velocity along the end, which gives it a viscous torque. Over the "
         "viscous times that have passed there, a rotation grows by itself; use fixed, or a map "
         "that gives v";
}

std::string BoundaryWatch::of_wall(const State& state, int d, int side) const {
  if (!settings_.scheme.orbital_advection || settings_.physics.shearing_box) return {};
  const Grid& grid = mesh_.grid;
  std::array<double, 2> sizes{};
  if (grid.at_boundary(d, side)) {
    for_each(grid.interior().layer(d, side * grid.cells(d)), [&](const Index& at) {
      sizes[0] = std::max(sizes[0], std::abs(normal_field(mesh_, state.B, d, at)));
    });
  }
  sizes[1] = largest_of(
      grid.interior(), [](const CellLanes& cell) { return cell.magnetic; },
      Cells{grid, mesh_.model, state});
  mesh_.communicator().max(sizes);
  if (!(sizes[0] > kThreadingShare * std::sqrt(2 * sizes[1]))) return {};
  return "the field threads a reflective wall, which with orbital advection turns with the gas "
         "beside it; for a wall at rest, turn off scheme.orbital_advection";
}

/// Where the flow through an end is slower than the fast wave, a wave enters there too, and a copy
/// of the last cell says nothing about it.
std::string BoundaryWatch::of_outflow(const State& state, const Field& sound_squared,
                                      double elapsed, int d, int side) const {
  const Grid& grid = mesh_.grid;
  const Model& model = mesh_.model;
  const std::array<SideSettings, 2>& sides = grid.axis(d).sides;
  if (sides[side].base != BoundaryType::outflow || !sides[side].layers.empty()) return {};
  // Over the faces with such a flow: the mass that enters, and their area times the fast speed.
  double inflow = 0;
  double sounding = 0;
  double whole = 0;
  const Box last = grid.interior().layer(d, side * (grid.cells(d) - 1));
  const Separable& area = mesh_.metric.divergence(d).weight;
  for_each(grid.at_boundary(d, side) ? last : Box{}, [&](const Index& at) {
    whole += area[moved(at, d, side)];
    const CellLanes cell = CellRow(grid, model, state, at)(0);
    const Lanes sound = model.ideal ? model.gamma * cell.p * cell.inverse_rho : sound_squared[at];
    const Lanes inward = (1.0 - 2 * side) * cell.v[d];
    const Lanes fast = sqrt(sound + 2.0 * cell.magnetic * cell.inverse_rho);
    if (unpack(abs(inward) - fast)[0] > 0) return;
    inflow += unpack(cell.rho * inward)[0] * area[moved(at, d, side)];
    sounding += unpack(fast)[0] * area[moved(at, d, side)];
  });
  std::array sums{inflow, sounding, whole};
  mesh_.communicator().sum(sums);
  std::tie(inflow, sounding, whole) = std::tuple_cat(sums);
  const char* remedy = "use fixed, or a map that gives what enters";
  if (inflow > 0 && inflow * elapsed > order_free_integral(grid, mesh_.metric, state.rho)) {
    return fmt::format(
        "gas enters through outflow at less than the fast speed, at a rate that fills the grid. "
        "Nothing holds the state of that gas, so it can drift; {}",
        remedy);
  }
  if (d != 0 || mesh_.metric.flat(0)) return {};
  if (std::string text = side == 0 ? of_viscous_end(state, sound_squared, elapsed) : "";
      !text.empty())
    return text;
  const std::vector<double>& faces = grid.axis(0).faces;
  const double crossings = sounding / whole * elapsed / (side == 0 ? faces.front() : faces.back());
  // The wave that enters grows at half the fast speed times the rate at which the area widens.
  if (side == 1 && !mirrors(sides[0].base) &&
      crossings * mesh_.metric.weighting(0, kAllAxes) / 2 >= kGrowth) {
    return fmt::format(
        "outflow has bounded slow gas for many crossings of the fast wave, with the inner end open "
        "too. On a curved grid a slow flow through both ends then grows by itself; {}",
        remedy);
  }
  if (!grid.present(1) || !mesh_.metric.bends(0, 1) || crossings < kCrossings) return {};
  return fmt::format(
      "outflow has bounded slow gas for many crossings of the fast wave. A curved end of that kind "
      "can feed sound that runs along it, which then grows by itself; {}",
      remedy);
}

}  // namespace mhd
