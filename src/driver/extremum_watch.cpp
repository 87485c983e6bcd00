#include "driver/extremum_watch.hpp"

#include <fmt/format.h>

#include "physics/reconstruction.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// A kink of this Mach number changes the entropy by about its square in each crossing of a cell.
constexpr double kKink = 0.1;
/// In warmer gas the heat is small beside that of the shocks that such a flow has.
constexpr double kThermalShare = 0.01;

/// The largest second difference at a smooth extremum along d, over the sound speed of cold gas.
Lanes kink_at(const Mesh& mesh, const State& state, const Index& at, int d) {
  std::array<CellLanes, 5> cells;
  for (int c = 0; c < 5; ++c)
    cells[c] = CellRow(mesh.grid, mesh.model, state, moved(at, d, c - 2))(0);
  Lanes most = 0.0;
  for (int a = 0; a < 3; ++a) {
    std::array<Lanes, 5> v;
    for (int c = 0; c < 5; ++c) v[c] = cells[c].v[a];
    const LaneMask extremum =
        (v[2] - v[1]) * (v[3] - v[2]) <= Lanes(0.0) && smooth_share<Range::any>(v) == Lanes(1.0);
    most = max(most, choose(extremum, abs((v[1] + v[3]) - 2.0 * v[2]), Lanes(0.0)));
  }
  const CellLanes& cell = cells[2];
  return choose(mesh.model.heat_capacity() * cell.p < kThermalShare * cell.kinetic,
                most / sqrt(mesh.model.gamma * cell.p * cell.inverse_rho), 0.0);
}

}  // namespace

std::optional<std::string> watch_extrema(const Mesh& mesh, const Settings& settings,
                                         const State& state) {
  if (!mesh.model.ideal || settings.physics.frozen_fluid ||
      settings.scheme.reconstruction != Reconstruction::linear)
    return std::nullopt;
  const Box cells = mesh.grid.interior();
  Lanes most = 0.0;
  for_rows(cells, [&](const Index& start) {
    for (int i = 0; i < cells.size(0); i += kLanes) {
      for (int d = 0; d < mesh.grid.dimensions(); ++d) {
        const Lanes kink = kink_at(mesh, state, moved(start, 0, i), d);
        most = choose(first_lanes(cells.size(0) - i) && kink > most, kink, most);
      }
    }
  });
  const double kink = mesh.communicator().max(largest(most));
  if (kink < kKink) return std::nullopt;
  return fmt::format(
      "scheme.reconstruction: linear leaves kinks of Mach {:.2g} at smooth extrema of the "
      "velocity, "
      "and they heat the gas; for the temperature of so cold a flow, use wenoz or more cells",
      kink);
}

}  // namespace mhd
