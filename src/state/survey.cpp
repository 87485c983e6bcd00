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

/// A shock starts to count where the cells on its two sides approach at this share of the fast
/// speed, and counts in full at twice that.
constexpr double kShockOnset = 0.4;
/// A cell is long from this ratio of its sides on.
constexpr double kLongCell = 1.5;
/// Roe's solver is stable on square cells while a slanted field's stress is this many times rho
/// c^2.
constexpr double kStrongStress = 30;

void clear_marks(const Grid& grid, VectorField& marks) {
  for (int d = 0; d < grid.dimensions(); ++d) fill(marks[d] = grid.field(), grid.interior(), 0);
}

/// Marks the faces normal to these axes.
[[gnu::noinline]] void mark(const Grid& grid, AxisSet normals, const Index& at,
                            const Lanes& strength, VectorField& marks) {
  if (!marks[0]) clear_marks(grid, marks);
  for (int d = 0; d < grid.dimensions(); ++d) {
    if (has(normals, d)) store(marks[d].at(at), max(load(marks[d].at(at)), strength));
  }
}

bool has_long_cells(const Grid& grid) {
  const auto [least, most] =
      std::minmax({grid.widths(0)[0], grid.widths(1)[0], grid.widths(grid.dimensions() - 1)[0]});
  return !grid.uniform() || most > kLongCell * least;
}

/// Marks the ends of long cells through which a strong field runs at a slant, and if asked their
/// sides. `modulus` is rho c^2.
template <int Directions>
MHD_INLINE void mark_slanted(const Grid& grid, const Index& at, const LaneMask& inside,
                             const LaneVector& field, const LaneVector& inverse_width,
                             const Lanes& modulus, const RateRequest& request, VectorField& marks) {
  unroll<Directions>([&](auto d) {
    unroll<Directions>([&](auto e) {
      if (d == e) return;
      const Lanes stress = abs(field[d] * field[e]);
      if (request.mark_any_shape && d < e) {
        const LaneMask strong = inside && stress > kStrongStress * modulus;
        if (xsimd::any(strong)) {
          const Lanes strength = min(stress / (kStrongStress * modulus) - 1.0, Lanes(1.0));
          mark(grid, face(d) | face(e), at, choose(strong, strength, Lanes(0.0)), marks);
        }
      }
      const LaneMask found =
          inside && stress > modulus && inverse_width[e] > kLongCell * inverse_width[d];
      if (!xsimd::any(found)) return;
      const Lanes length = 0.5 * (inverse_width[e] / inverse_width[d] - kLongCell);
      const Lanes strength = min(length, Lanes(1.0)) * min(stress / modulus - 1.0, Lanes(1.0));
      mark(grid, face(d) | (request.mark_sides ? face(e) : 0), at,
           choose(found, strength, Lanes(0.0)), marks);
    });
  });
}

enum Finding { unphysical, cold, marked, flow_rate, step_rate, findings };

/// With `Directions` zero, the signal rate is left out. Faces are marked if the marks have a place.
template <int Directions>
[[gnu::flatten]] std::array<double, findings> survey_box(const Mesh& mesh, const Box& cells,
                                                         const State& state,
                                                         const Field& sound_squared,
                                                         const RateRequest& request,
                                                         VectorField* marks) {
  const Field& orbit = request.orbit;
  // Of a layer of ghosts, only the signals count that enter the cells beside it.
  int inward = -1;
  for (int d = 0; d < Directions; ++d) {
    if (cells.lo[d] < 0 || cells.lo[d] == mesh.grid.cells(d)) inward = d;
  }
  const int azimuth = orbit ? mesh.grid.azimuth() : -1;
  const int count = cells.size(0);
  const Model model = mesh.model;
  const double heat_capacity = model.ideal ? model.heat_capacity() : 1;
  // Along an azimuth with cells, the flow itself sets a shorter step.
  const int phi = mesh.grid.azimuth();
  const bool rotates = Directions > 0 && inward < 0 && mesh.metric.bends(0, phi) &&
                       (orbit || !mesh.grid.present(phi));
  const Separable inverse_radius =
      rotates ? inverse(mesh.metric.scale_factor(phi, kCentre)) : Separable();
  LaneMask bad(false);
  LaneMask any_cold(false);
  const bool slants =
      Directions > 1 && marks != nullptr && (request.mark_any_shape || has_long_cells(mesh.grid));
  Lanes fastest = 0.0;
  Lanes top_speed = 0.0;
  Lanes top_spin = 0.0;
  for_rows(cells, [&](const Index& start) {
    const CellRow row(mesh.grid, model, state, start);
    const double* sound = model.ideal ? nullptr : sound_squared.at(start);
    const double* w = orbit ? orbit.at(start) : nullptr;
    const SeparableRow per_radius = rotates ? SeparableRow(inverse_radius, start) : SeparableRow();
    const double* rho = state.rho.at(start);
    std::array<const double*, 3> momentum{};
    std::array<SeparableRow, 3> inverse_width;
    unroll<Directions>([&](auto d) {
      momentum[d] = state.momentum[d].at(start);
      inverse_width[d] = {mesh.metric.inverse_width(d),
                          placed(start, d, std::clamp(start[d], 0, mesh.grid.cells(d) - 1))};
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
      unroll<Directions>([&](auto d) {
        if (inward >= 0 && inward != d) return;
        const Lanes across = square(cell.B[next(d)]) + square(cell.B[after_next(d)]);
        const Lanes fast =
            sqrt(fast_modulus(modulus, square(cell.B[d]), across) * cell.inverse_rho);
        const Lanes v = d > 0 && d == azimuth ? cell.v[d] - load(w + i) : cell.v[d];
        const Lanes speed = abs(v) + fast;
        raise(top_speed, speed);
        raise(fastest, speed * inverse_width[d](i));
        if (Directions == 1 || marks == nullptr) return;
        const std::ptrdiff_t stride = state.rho.stride(d);
        const Lanes below = load(rho + i - stride);
        const Lanes above = load(rho + i + stride);
        const Lanes approach =
            load(momentum[d] + i - stride) * above - load(momentum[d] + i + stride) * below;
        const Lanes onset = kShockOnset * fast * (below * above);
        if (const LaneMask found = inside && approach > onset; xsimd::any(found)) {
          mark(mesh.grid, edge(d), moved(start, 0, i),
               choose(found, min(approach / onset - 1.0, Lanes(1.0)), Lanes(0.0)), *marks);
        }
      });
      if (slants) {
        LaneVector narrowness{0.0, 0.0, 0.0};
        unroll<Directions>([&](auto d) { narrowness[d] = inverse_width[d](i); });
        mark_slanted<Directions>(mesh.grid, moved(start, 0, i), inside, cell.B, narrowness, modulus,
                                 request, *marks);
      }
      if (rotates) raise(top_spin, abs(phi == 1 ? cell.v[1] : cell.v[2]) * per_radius(i));
    }
  });
  const auto flag = [](bool set) { return set ? 1.0 : 0.0; };
  return {flag(xsimd::any(bad)), flag(model.ideal && xsimd::any(any_cold)),
          flag(marks != nullptr && (*marks)[0]), largest(fastest),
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
  const RateRequest request = rate.value_or(RateRequest{});
  const auto look = [&](const Box& cells, VectorField* marks) {
    return dispatch<0, 1, 2, 3>(rate ? mesh.grid.dimensions() : 0, [&](auto directions) {
      return survey_box<decltype(directions)::value>(mesh, cells, state, sound_squared, request,
                                                     marks);
    });
  };
  VectorField marks;
  auto found = look(mesh.grid.interior(), request.find_marks ? &marks : nullptr);
  for (const Box& ghosts : mesh.grid.prescribed_ghosts(mesh.grid.interior(), rate ? 1 : 0))
    found[step_rate] = std::max(found[step_rate], look(ghosts, nullptr)[step_rate]);
  mesh.communicator().max(found);
  if (found[marked] != 0 && !marks[0]) clear_marks(mesh.grid, marks);
  return {found[unphysical] == 0, found[cold] != 0, {found[flow_rate], found[step_rate]}, marks};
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
