#include "hyperbolic/tracer_bounds.hpp"

#include "grid/operators.hpp"
#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// As a share of the range.
constexpr double kRoundOff = 1e-15;

double sign_of(size_t ceiling) { return ceiling % 2 == 0 ? -1 : 1; }

}  // namespace

TracerBounds::TracerBounds(const Mesh& mesh, Boundaries& boundaries, const Settings& settings)
    : mesh_(mesh),
      neighbourhood_(mesh, boundaries),
      keeps_extrema_(settings.scheme.reconstruction != Reconstruction::linear ||
                     settings.scheme.orbital_advection),
      // A source adds gas without tracers.
      initial_(2 * static_cast<size_t>(mesh.model.tracers),
               settings.physics.sources && !settings.physics.sources->mass.is_zero()
                   ? 0
                   : std::numeric_limits<double>::lowest()) {}

[[gnu::flatten]] void TracerBounds::raise_to(const State& state, const Box& cells,
                                             Ceilings& ceilings) const {
  for (size_t n = 0; n < state.tracers.size(); ++n) {
    Lanes least = -ceilings[2 * n];
    Lanes most = ceilings[2 * n + 1];
    for_rows(cells, [&](const Index& start) {
      const double* amount = state.tracers[n].at(start);
      const double* rho = state.rho.at(start);
      for (int i = 0; i < cells.size(0); i += kLanes) {
        const Lanes value = load(amount + i) / load(rho + i);
        const LaneMask inside = first_lanes(cells.size(0) - i);
        least = choose(inside && value < least, value, least);
        most = choose(inside && value > most, value, most);
      }
    });
    ceilings[2 * n] = largest(-least);
    ceilings[2 * n + 1] = largest(most);
  }
}

/// A smooth peak that lies between two cells raises a cell's value when it moves into one.
void TracerBounds::raise_to_smooth_peaks(const State& state, Ceilings& ceilings) const {
  for (size_t k = 0; k < ceilings.size(); ++k) {
    for_each(mesh_.grid.interior(), [&](const Index& at) {
      for (int d = 0; d < mesh_.grid.dimensions(); ++d) {
        std::array<double, 5> f{};
        for (int c = 0; c < 5; ++c) {
          const Index cell = moved(at, d, c - 2);
          f[c] = sign_of(k) * state.tracers[k / 2][cell] / state.rho[cell];
        }
        const double bend = 2 * f[2] - (f[1] + f[3]);
        if (f[2] < std::max(f[1], f[3]) || bend <= 0) continue;
        const double rise = smooth_share<Range::any>(f) * square(f[3] - f[1]) / (8 * bend);
        ceilings[k] = std::max(ceilings[k], f[2] + rise);
      }
    });
  }
}

void TracerBounds::start(const State& initial) {
  if (initial_.empty()) return;
  raise_to(initial, mesh_.grid.interior(), initial_);
  if (!keeps_extrema_) return;
  mesh_.communicator().max(initial_);
  const Ceilings of_cells = initial_;
  raise_to_smooth_peaks(initial, initial_);
  // A peak is only an estimate, and fractions have to stay fractions.
  for (size_t k = 0; k < initial_.size(); ++k) {
    for (const double end : {0.0, sign_of(k)}) {
      if (of_cells[k] <= end) initial_[k] = std::min(initial_[k], end);
    }
  }
}

void TracerBounds::restore(const State& base, const State& from, const State& out) const {
  if (initial_.empty()) return;
  const Grid& grid = mesh_.grid;
  const Box cells = grid.interior();
  // Boundaries, the internal one too, may have brought in other values.
  Ceilings ceilings = initial_;
  raise_to(base, cells, ceilings);
  for (const Box& ghosts : grid.prescribed_ghosts(cells, grid.ghosts())) {
    raise_to(base, ghosts, ceilings);
    raise_to(from, ghosts, ceilings);
  }
  mesh_.communicator().max(ceilings);
  const Field room = grid.field();
  for (size_t k = 0; k < ceilings.size(); ++k) {
    const Field& tracer = out.tracers[k / 2];
    const double noise = kRoundOff * std::max(std::abs(ceilings[k]), std::abs(ceilings[k ^ 1U]));
    evaluate(
        cells, room,
        [&](const Lanes& amount, const Lanes& rho) {
          const Lanes left = ceilings[k] * rho - sign_of(k) * amount;
          return choose(rho > Lanes(0.0) && abs(left) > noise * rho, left, Lanes(0.0));
        },
        tracer, out.rho);
    if (const Field gain = neighbourhood_.settle_debts(room))
      add_scaled(gain, -sign_of(k), tracer, tracer, cells);
  }
}

}  // namespace mhd
