#include "app/scheme_watch.hpp"

#include <fmt/format.h>

#include "block/cell_row.hpp"
#include "block/operators.hpp"
#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// A kink of this Mach number changes the entropy by about its square in each crossing of a cell.
constexpr double kKink = 0.1;
/// In warmer gas the heat is small beside that of the shocks that such a flow has.
constexpr double kThermalShare = 0.01;
/// Unstable edge fields let noise grow at a beta of 20 still, and more slowly the higher it is.
constexpr double kStrongBeta = 100;

/// The largest second difference at a smooth extremum of the velocity along d.
Lanes kink_at(const Block& block, const State& state, const Index& at, int d) {
  std::array<CellLanes, 5> cells;
  for (int c = 0; c < 5; ++c)
    cells[c] = CellRow(block.grid, block.model, state, moved(at, d, c - 2))(0);
  Lanes most = 0.0;
  for (int a = 0; a < 3; ++a) {
    std::array<Lanes, 5> v;
    for (int c = 0; c < 5; ++c) v[c] = cells[c].v[a];
    const LaneMask extremum =
        (v[2] - v[1]) * (v[3] - v[2]) <= Lanes(0.0) && smooth_share<Range::any>(v) == Lanes(1.0);
    most = max(most, choose(extremum, abs((v[1] + v[3]) - 2.0 * v[2]), Lanes(0.0)));
  }
  return most;
}

/// Over the sound speed, in cold gas.
double largest_kink(const Block& block, const State& state) {
  const Box cells = block.grid.interior();
  Lanes most = 0.0;
  for_rows(cells, [&](const Index& start) {
    const CellRow row(block.grid, block.model, state, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const LaneMask cold = first_lanes(cells.size(0) - i) &&
                            block.model.heat_capacity() * cell.p < kThermalShare * cell.kinetic;
      for (int d = 0; d < block.grid.dimensions() && xsimd::any(cold); ++d) {
        const Lanes kink = kink_at(block, state, moved(start, 0, i), d) /
                           sqrt(block.model.gamma * cell.p * cell.inverse_rho);
        most = choose(cold && kink > most, kink, most);
      }
    }
  });
  return largest(most);
}

/// The limiter leaves a kink at each smooth extremum of the velocity, as large as the second
/// difference there. One that is not small beside the sound speed heats the gas as a shock does.
std::optional<std::string> watch_extrema(const Domain& domain, const States& states) {
  if (domain.settings().scheme.reconstruction != Reconstruction::linear) return std::nullopt;
  const double kink =
      domain.largest([&](const Block& block) { return largest_kink(block, states[block]); })[0];
  if (kink < kKink) return std::nullopt;
  return fmt::format(
      "scheme.reconstruction: linear leaves kinks of Mach {:.2g} at smooth extrema of the "
      "velocity, and they heat the gas; for the temperature of so cold a flow, use wenoz or "
      "more cells",
      kink);
}

/// Two pairs of a solver and an edge field are unstable in an isothermal gas with a field.
std::optional<std::string> watch_edge_field(const Domain& domain, const States& states,
                                            const Fields& sound_squared) {
  const SchemeSettings& scheme = domain.settings().scheme;
  const int dimensions = domain.any().grid.dimensions();
  const bool hlld =
      scheme.riemann == Riemann::hlld && scheme.emf == Emf::uct_contact && dimensions == 3;
  const bool roe = scheme.riemann == Riemann::roe && scheme.emf == Emf::uct_hlld && dimensions > 1;
  if (!hlld && !roe) return std::nullopt;
  const double inverse_beta = domain.largest([&](const Block& block) {
    return largest_of(
        block.grid.interior(),
        [](const CellLanes& cell, const Lanes& sound) {
          return cell.magnetic * cell.inverse_rho / sound;
        },
        Cells{block.grid, block.model, states[block]}, sound_squared[block]);
  })[0];
  if (inverse_beta * kStrongBeta < 1) return std::nullopt;
  return fmt::format(
      "scheme.emf: with {} and {}, noise grows by itself in an isothermal gas where a strong field "
      "lies along "
      "the grid, and beta falls to {:.2g} here; choose {}",
      name_of(scheme.riemann), name_of(scheme.emf), 1 / inverse_beta,
      hlld ? "uct_hlld" : "uct_hll");
}

}  // namespace

std::optional<std::string> watch_scheme(const Domain& domain, const States& states,
                                        const Fields& sound_squared) {
  const PhysicsSettings& physics = domain.settings().physics;
  if (physics.frozen_fluid) return std::nullopt;
  return physics.ideal() ? watch_extrema(domain, states)
                         : watch_edge_field(domain, states, sound_squared);
}

}  // namespace mhd
