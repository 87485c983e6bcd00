#include "checks/state_check.hpp"

#include <fmt/format.h>

#include <limits>

#include "base/dispatch.hpp"
#include "grid/stencils.hpp"
#include "physics/gas.hpp"
#include "state/barotrope.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// Written so that a NaN fails.
MHD_INLINE LaneMask is_physical(const CellLanes& cell, bool ideal) {
  const Lanes sum = cell.rho + cell.kinetic + cell.magnetic + cell.p;
  const LaneMask finite = sum < Lanes(std::numeric_limits<double>::infinity());
  return finite && cell.rho > Lanes(0.0) && (ideal ? cell.p > Lanes(0.0) : finite);
}

/// With `Directions` zero, the signal rate is left out. Faces are flagged if the flags have a
/// place.
template <int Directions>
[[gnu::flatten]] Findings check_box(const Block& block, const Box& cells, const State& state,
                                    const Field& sound_squared, const RateRequest& request,
                                    VectorField* shock_flags) {
  const Field& orbit = request.orbit;
  // Of a layer of ghosts, only the signals count that enter the cells beside it.
  int inward = -1;
  for (int d = 0; d < Directions; ++d) {
    if (cells.lo[d] < 0 || cells.lo[d] == block.grid.cells(d)) inward = d;
  }
  const int azimuth = orbit ? block.grid.azimuth() : -1;
  const int count = cells.size(0);
  const Model model = block.model;
  const double heat_capacity = model.ideal ? model.heat_capacity() : 1;
  // Along an azimuth with cells, the flow itself sets a shorter step.
  const int phi = block.grid.azimuth();
  const bool rotates = Directions > 0 && inward < 0 && block.metric.bends(0, phi) &&
                       (orbit || !block.grid.present(phi));
  const Separable inverse_radius =
      rotates ? inverse(block.metric.scale_factor(phi, kCentre)) : Separable();
  LaneMask bad(false);
  LaneMask any_cold(false);
  const bool shocks = Directions > 1 && shock_flags != nullptr;
  const bool slants = shocks && (request.shock_flags->any_shape || has_long_cells(block.grid));
  Lanes fastest = 0.0;
  Lanes top_speed = 0.0;
  Lanes top_spin = 0.0;
  std::vector<double> of_law(model.barotrope != nullptr ? padded(count) : 0);
  for_rows(cells, [&](const Index& start) {
    const CellRow row(block.grid, model, state, start);
    const double* sound = sound_squared ? sound_squared.at(start) : of_law.data();
    if (model.barotrope != nullptr &&
        !model.barotrope->evaluate(state.rho.at(start), count, nullptr, of_law.data()))
      bad = LaneMask(true);
    const double* light = request.light_squared ? request.light_squared.at(start) : nullptr;
    const double* w = orbit ? orbit.at(start) : nullptr;
    const SeparableRow per_radius = rotates ? SeparableRow(inverse_radius, start) : SeparableRow();
    const double to_beat = (1 - 1e-12) * largest(fastest);
    const double* rho = state.rho.at(start);
    std::array<const double*, 3> momentum{};
    std::array<SeparableRow, 3> inverse_width;
    unroll<Directions>([&](auto d) {
      momentum[d] = state.momentum[d].at(start);
      inverse_width[d] = {block.rings.inverse_width(d),
                          placed(start, d, std::clamp(start[d], 0, block.grid.cells(d) - 1))};
    });
    for (int i = 0; i < count; i += kLanes) {
      const CellLanes cell = row(i);
      const LaneMask inside = first_lanes(count - i);
      bad = bad || (inside && !is_physical(cell, model.ideal));
      any_cold = any_cold || (inside && cell.p < cold_pressure(cell, heat_capacity));
      const auto raise = [&](Lanes& most, const Lanes& value) {
        most = choose(inside && value > most, value, most);
      };
      const Lanes modulus =
          model.ideal ? model.gamma * max(cell.p, Lanes(0.0)) : cell.rho * load(sound + i);
      const auto velocity = [&](auto d) {
        return abs(d > 0 && d == azimuth ? cell.v[d] - load(w + i) : cell.v[d]);
      };
      const auto approach = [&](auto d) {
        return Approach(rho + i, momentum[d] + i, state.rho.stride(d));
      };
      const Lanes mobility = light != nullptr
                                 ? 1.0 / (cell.rho + 2.0 * cell.magnetic / load(light + i))
                                 : cell.inverse_rho;
      // The square of the fast speed lies between this and its half. In most cells, that shows
      // without a root that they neither set the step nor lie in a shock.
      const Lanes bound = (modulus + 2.0 * cell.magnetic) * mobility;
      LaneMask matters(request.inverse_width > 0);
      unroll<Directions>([&](auto d) {
        const Lanes narrowness = inverse_width[d](i);
        const Lanes room = to_beat - velocity(d) * narrowness;
        matters = matters || !(room * abs(room) > bound * square(narrowness));
        if (shocks) matters = matters || approach(d).may_be_shock(0.499 * bound);
      });
      const bool in_full = anywhere(inside && matters);
      unroll<Directions>([&](auto d) {
        if (!in_full || (inward >= 0 && inward != d)) return;
        const Lanes across = square(cell.B[next(d)]) + square(cell.B[after_next(d)]);
        const Lanes fast = sqrt(fast_modulus(modulus, square(cell.B[d]), across) * mobility);
        const Lanes speed = velocity(d) + fast;
        raise(top_speed, speed);
        raise(fastest, speed * inverse_width[d](i));
        if (shocks)
          flag_shock(block.grid, d, moved(start, 0, i), inside, approach(d), fast, *shock_flags);
      });
      if (slants) {
        LaneVector narrowness{0.0, 0.0, 0.0};
        unroll<Directions>([&](auto d) { narrowness[d] = inverse_width[d](i); });
        flag_slanted<Directions>(block.grid, moved(start, 0, i), inside, cell.B, narrowness,
                                 modulus, *request.shock_flags, *shock_flags);
      }
      if (rotates) raise(top_spin, abs(phi == 1 ? cell.v[1] : cell.v[2]) * per_radius(i));
    }
  });
  return {!anywhere(bad),
          model.ideal && anywhere(any_cold),
          {largest(fastest),
           std::max({largest(fastest), request.least, largest(top_speed) * request.inverse_width,
                     kRatePerRotation * largest(top_spin)})}};
}

/// Calls `visit(index, cell, lane)` for the cells of this block that are not physical.
template <class Visit>
void for_unphysical(const Block& block, const State& state, const Visit& visit) {
  const Box cells = block.grid.interior();
  std::vector<double> of_law(padded(cells.size(0)), 1.0);
  for_rows(cells, [&](const Index& start) {
    if (const Barotrope* law = block.model.barotrope)
      law->evaluate(state.rho.at(start), cells.size(0), of_law.data(), nullptr);
    const CellRow row(block.grid, block.model, state, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const CellLanes cell = row(i);
      const LaneMask bad = first_lanes(cells.size(0) - i) &&
                           !(is_physical(cell, block.model.ideal) && load(&of_law[i]) > Lanes(0.0));
      if (!anywhere(bad)) continue;
      const auto lanes = unpack(choose(bad, Lanes(1.0), Lanes(0.0)));
      for (int lane = 0; lane < kLanes; ++lane) {
        if (lanes[lane] != 0) visit(moved(start, 0, i + lane), cell, lane);
      }
    }
  });
}

}  // namespace

double largest_inverse_width(const Block& block) {
  double most = 0;
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    for_each(block.grid.interior(),
             [&](const Index& at) { most = std::max(most, block.rings.inverse_width(d)[at]); });
  }
  return most;
}

Findings check_cells(const Block& block, const Box& cells, const State& state,
                     const Field& sound_squared, const RateRequest* rate,
                     VectorField* shock_flags) {
  if (rate == nullptr) return check_box<0>(block, cells, state, sound_squared, {}, nullptr);
  return dispatch_dimensions(block.grid.dimensions(), [&](auto directions) {
    return check_box<decltype(directions)::value>(block, cells, state, sound_squared, *rate,
                                                  rate->shock_flags ? shock_flags : nullptr);
  });
}

void flag_unphysical(const Block& block, const State& state, const Field& flags) {
  for_unphysical(block, state,
                 [&](const Index& at, const CellLanes& /*cell*/, int /*lane*/) { flags[at] = 1; });
}

std::string describe_unphysical(const Block& block, const State& state) {
  std::string text;
  for_unphysical(block, state, [&](const Index& at, const CellLanes& cell, int lane) {
    if (!text.empty()) return;
    const double rho = unpack(cell.rho)[lane];
    const double p = unpack(cell.p)[lane];
    if (!std::isfinite(rho + p + unpack(cell.kinetic + cell.magnetic)[lane])) {
      text = "a NaN or an overflow";
    } else if (block.model.barotrope != nullptr && std::isnormal(rho) && rho > 0) {
      text = block.model.barotrope->fault_at(rho);
    } else {
      text = rho <= 0 || !block.model.ideal ? fmt::format("a density of {:.3g}", rho)
                                            : fmt::format("a pressure of {:.3g}", p);
    }
    text += " in " + block.grid.describe(at);
  });
  return text;
}

}  // namespace mhd
