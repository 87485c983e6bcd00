#include "state/survey.hpp"

#include <fmt/format.h>

#include <limits>

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "physics/gas.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// Written so that a NaN fails.
MHD_INLINE LaneMask is_physical(const CellLanes& cell, bool ideal) {
  const Lanes sum = cell.rho + cell.kinetic + cell.magnetic + cell.p;
  const LaneMask finite = sum < Lanes(std::numeric_limits<double>::infinity());
  return finite && cell.rho > Lanes(0.0) && (ideal ? cell.p > Lanes(0.0) : finite);
}

/// With `Directions` zero, the signal rate is left out.
template <int Directions>
[[gnu::flatten]] std::array<double, 3> survey_block(const Mesh& mesh, const State& state,
                                                    const Field& sound_squared,
                                                    const RateRequest& request) {
  const Field& orbit = request.orbit;
  const int azimuth = orbit ? mesh.grid.azimuth() : -1;
  const Box cells = mesh.grid.interior();
  const int count = cells.size(0);
  const Model model = mesh.model;
  // Along an azimuth with cells, the flow itself sets a shorter step.
  const int phi = mesh.grid.azimuth();
  const bool rotates =
      Directions > 0 && mesh.metric.bends(0, phi) && (orbit || !mesh.grid.present(phi));
  const Separable inverse_radius =
      rotates ? inverse(mesh.metric.scale_factor(phi, kCentre)) : Separable();
  LaneMask bad(false);
  Lanes fastest = 0.0;
  Lanes top_speed = 0.0;
  Lanes top_spin = 0.0;
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh.grid, model, state, start);
    const double* sound = model.ideal ? nullptr : sound_squared.at(start);
    const double* w = orbit ? orbit.at(start) : nullptr;
    const SeparableRow per_radius = rotates ? SeparableRow(inverse_radius, start) : SeparableRow();
    std::array<SeparableRow, 3> inverse_width;
    unroll<Directions>([&](auto d) { inverse_width[d] = {mesh.metric.inverse_width(d), start}; });
    for (int i = 0; i < count; i += kLanes) {
      const CellLanes cell = row(i);
      const LaneMask inside = first_lanes(count - i);
      bad = bad || (inside && !is_physical(cell, model.ideal));
      const auto raise = [&](Lanes& most, const Lanes& value) {
        most = choose(inside && value > most, value, most);
      };
      const Lanes modulus = model.ideal ? model.gamma * cell.p : cell.rho * load(sound + i);
      unroll<Directions>([&](auto d) {
        const Lanes across = square(cell.B[next(d)]) + square(cell.B[after_next(d)]);
        const Lanes fast =
            sqrt(fast_modulus(modulus, square(cell.B[d]), across) * cell.inverse_rho);
        const Lanes v = d > 0 && d == azimuth ? cell.v[d] - load(w + i) : cell.v[d];
        const Lanes speed = abs(v) + fast;
        raise(top_speed, speed);
        raise(fastest, speed * inverse_width[d](i));
      });
      if (rotates) raise(top_spin, abs(phi == 1 ? cell.v[1] : cell.v[2]) * per_radius(i));
    }
  });
  return {xsimd::any(bad) ? 1.0 : 0.0, largest(fastest),
          std::max({largest(fastest), request.least, largest(top_speed) * request.inverse_width,
                    kRatePerRotation * largest(top_spin)})};
}

/// Calls `visit(index, cell, lane)` for the cells of this block that are not physical.
template <class Visit>
void for_unphysical(const Mesh& mesh, const State& state, const Visit& visit) {
  const Box cells = mesh.grid.interior();
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh.grid, mesh.model, state, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const LaneMask bad = first_lanes(cells.size(0) - i) && !is_physical(cell, mesh.model.ideal);
      if (!xsimd::any(bad)) continue;
      const auto lanes = unpack(choose(bad, Lanes(1.0), Lanes(0.0)));
      for (int lane = 0; lane < kLanes; ++lane) {
        if (lanes[lane] != 0) visit(moved(start, 0, i + lane), cell, lane);
      }
    }
  });
}

}  // namespace

double least_width(const Mesh& mesh) {
  double most = 0;
  for (int d = 0; d < mesh.grid.dimensions(); ++d) {
    for_each(mesh.grid.interior(),
             [&](const Index& at) { most = std::max(most, mesh.metric.inverse_width(d)[at]); });
  }
  return 1 / mesh.communicator().max(most);
}

Survey survey(const Mesh& mesh, const State& state, const Field& sound_squared,
              const std::optional<RateRequest>& rate) {
  auto result = dispatch<0, 1, 2, 3>(rate ? mesh.grid.dimensions() : 0, [&](auto directions) {
    return survey_block<decltype(directions)::value>(mesh, state, sound_squared,
                                                     rate.value_or(RateRequest{}));
  });
  mesh.communicator().max(result);
  return {result[0] == 0, {result[1], result[2]}};
}

void flag_unphysical(const Mesh& mesh, const State& state, const Field& flags) {
  for_unphysical(mesh, state,
                 [&](const Index& at, const CellLanes& /*cell*/, int /*lane*/) { flags[at] = 1; });
}

std::string describe_unphysical(const Mesh& mesh, const State& state) {
  std::string text;
  for_unphysical(mesh, state, [&](const Index& at, const CellLanes& cell, int lane) {
    if (!text.empty()) return;
    const double rho = unpack(cell.rho)[lane];
    const double p = unpack(cell.p)[lane];
    if (!std::isfinite(rho + p + unpack(cell.kinetic + cell.magnetic)[lane])) {
      text = "a NaN or an overflow";
    } else {
      text = rho <= 0 ? fmt::format("a density of {:.3g}", rho)
                      : fmt::format("a pressure of {:.3g}", p);
    }
    text += " in " + mesh.grid.describe(at);
  });
  return mesh.communicator().first_text(text);
}

}  // namespace mhd
