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

/// c^2 of a vector of cells of a barotropic gas, or zero where its law fails.
MHD_INLINE Lanes barotropic_sound(const Cells& gas, const Run& run, int i) {
  std::array<double, kLanes> sound{};
  gas.model.barotrope->evaluate(gas.state.rho.at(run.at(i)), std::min(run.count - i, int{kLanes}),
                                nullptr, sound.data());
  return load(sound.data());
}

struct Check {
  Cells gas;
  View sound_squared, orbit{}, light_squared{};
  std::array<Separable, 3> inverse_width{};
  /// Of a layer of ghosts, only the signals count that enter the cells along this axis.
  int inward = -1;
  bool all_speeds = false, rotates = false, shocks = false, slants = false;
  Separable inverse_radius{};
  ShockFlagRequest request{};
  VectorView flags{};
};

struct Found {
  LaneMask bad = LaneMask(false), cold = LaneMask(false);
  Largest fastest, top_speed, top_spin;
  bool flagged = false;

  MHD_INLINE void add(const Found& more) {
    bad = bad || more.bad;
    cold = cold || more.cold;
    fastest.add(more.fastest);
    top_speed.add(more.top_speed);
    top_spin.add(more.top_spin);
    flagged = flagged || more.flagged;
  }
};

/// With `Directions` zero, the signal rate is left out.
template <int Directions>
MHD_KERNEL void check_run(const Run& run, const Check& check, Found& result) {
  const Index& start = run.start;
  const StateView& state = check.gas.state;
  const Model model = check.gas.model;
  const double heat_capacity = model.ideal ? model.heat_capacity() : 1;
  const int phi = check.gas.grid.azimuth();
  const int azimuth = check.orbit ? phi : -1;
  const bool shocks = Directions > 1 && check.shocks;
  const auto row_or_null = [&](const View& field) { return field ? field.at(start) : nullptr; };
  const CellRow row = row_of(check.gas, start);
  const double* sound = row_or_null(check.sound_squared);
  const double* light = row_or_null(check.light_squared);
  const double* w = row_or_null(check.orbit);
  const SeparableRow per_radius =
      check.rotates ? SeparableRow(check.inverse_radius, start) : SeparableRow();
  Found found = result;
  const double to_beat = (1 - 1e-12) * found.fastest.value();
  const double* rho = state.rho.at(start);
  std::array<const double*, 3> momentum{};
  std::array<SeparableRow, 3> inverse_width;
  unroll<Directions>([&](auto d) {
    momentum[d] = state.momentum[d].at(start);
    inverse_width[d] = {check.inverse_width[d],
                        placed(start, d, std::clamp(start[d], 0, check.gas.grid.cells(d) - 1))};
  });
  for (const int i : run) {
    const CellLanes cell = row(i);
    const LaneMask inside = run.inside(i);
    const Flagger mark{check.flags, run.at(i), found.flagged};
    found.bad = found.bad || (inside && !is_physical(cell, model.ideal));
    found.cold = found.cold || (inside && cell.p < cold_pressure(cell, heat_capacity));
    Lanes modulus = model.gamma * max(cell.p, Lanes(0.0));
    if (model.barotrope != nullptr) {
      const Lanes of_law = barotropic_sound(check.gas, run, i);
      found.bad = found.bad || (inside && !(of_law > Lanes(0.0)));
      modulus = cell.rho * of_law;
    } else if (!model.ideal && Directions > 0) {
      modulus = cell.rho * load(sound + i);
    }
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
    LaneMask matters(check.all_speeds);
    unroll<Directions>([&](auto d) {
      const Lanes narrowness = inverse_width[d](i);
      const Lanes room = to_beat - velocity(d) * narrowness;
      matters = matters || !(room * abs(room) > bound * square(narrowness));
      if (shocks) matters = matters || approach(d).may_be_shock(0.499 * bound);
    });
    const bool in_full = anywhere(inside && matters);
    unroll<Directions>([&](auto d) {
      if (!in_full || (check.inward >= 0 && check.inward != d)) return;
      const Lanes across = square(cell.B[next(d)]) + square(cell.B[after_next(d)]);
      const Lanes fast = sqrt(fast_modulus(modulus, square(cell.B[d]), across) * mobility);
      const Lanes speed = velocity(d) + fast;
      found.top_speed.raise(inside, speed);
      found.fastest.raise(inside, speed * inverse_width[d](i));
      if (shocks) flag_shock(d, inside, approach(d), fast, mark);
    });
    if (check.slants) {
      LaneVector narrowness{0.0, 0.0, 0.0};
      unroll<Directions>([&](auto d) { narrowness[d] = inverse_width[d](i); });
      flag_slanted<Directions>(inside, cell.B, narrowness, modulus, check.request, mark);
    }
    if (check.rotates)
      found.top_spin.raise(inside, abs(phi == 1 ? cell.v[1] : cell.v[2]) * per_radius(i));
  }
  result = found;
}

MHD_KERNEL void flag_run(const Run& run, const Cells& gas, View flags) {
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    LaneMask sound = is_physical(row(i), gas.model.ideal);
    if (gas.model.barotrope != nullptr) sound = sound && barotropic_sound(gas, run, i) > Lanes(0.0);
    store_where(run.inside(i) && !sound, flags.at(run.at(i)), 1.0);
  }
}

}  // namespace

double largest_inverse_width(const Block& block) {
  double most = 0;
  for (int d = 0; d < block.grid.dimensions(); ++d)
    most = std::max(most, largest_of<op::itself>(block.grid.interior(), block.inverse_width(d)));
  return most;
}

Findings check_cells(const Block& block, const Box& cells, const State& state,
                     const Field& sound_squared, const RateRequest* rate,
                     const VectorView& shock_flags) {
  const Grid& grid = block.grid;
  Check check{{grid, block.model, state}, sound_squared};
  Found found;
  if (rate == nullptr) {
    launch<check_run<0>>(cells, check, found);
    return {!anywhere(found.bad), block.model.ideal && anywhere(found.cold)};
  }
  for (int d = 0; d < grid.dimensions(); ++d) {
    check.inverse_width[d] = block.inverse_width(d);
    if (cells.lo[d] < 0 || cells.lo[d] == grid.cells(d)) check.inward = d;
  }
  check.orbit = rate->orbit;
  check.light_squared = rate->light_squared;
  check.all_speeds = rate->inverse_width > 0;
  // Along an azimuth with cells, the flow itself sets a shorter step.
  const int phi = grid.azimuth();
  check.rotates =
      check.inward < 0 && block.metric.bends(0, phi) && (rate->orbit || !grid.present(phi));
  if (check.rotates) check.inverse_radius = inverse(block.metric.scale_factor(phi, kCentre));
  check.shocks = rate->shock_flags && check.inward < 0 && grid.dimensions() > 1;
  check.request = rate->shock_flags.value_or(ShockFlagRequest{});
  check.slants = check.shocks && (check.request.any_shape || has_long_cells(grid));
  check.flags = shock_flags;
  dispatch_dimensions(grid.dimensions(), [&](auto directions) {
    launch<check_run<decltype(directions)::value>>(cells, check, found);
  });
  const double flow = found.fastest.value();
  return {!anywhere(found.bad),
          block.model.ideal && anywhere(found.cold),
          {flow, std::max({flow, rate->least, found.top_speed.value() * rate->inverse_width,
                           kRatePerRotation * found.top_spin.value()})},
          found.flagged};
}

void flag_unphysical(const Block& block, const State& state, const Field& flags) {
  launch<flag_run>(block.grid.interior(), Cells{block.grid, block.model, state}, flags);
}

std::string describe_unphysical(const Block& block, const State& state) {
  const Field flags(block.grid.interior());
  flag_unphysical(block, state, flags);
  std::string text;
  for_each(block.grid.interior(), [&](const Index& at) {
    if (flags[at] == 0 || !text.empty()) return;
    const CellLanes cell = CellRow(block.grid, block.model, state, at)(0);
    const double rho = unpack(cell.rho)[0];
    const double p = unpack(cell.p)[0];
    if (!std::isfinite(rho + p + unpack(cell.kinetic + cell.magnetic)[0])) {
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
