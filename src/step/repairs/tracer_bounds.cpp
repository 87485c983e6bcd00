#include "step/repairs/tracer_bounds.hpp"

#include "domain/evaluated.hpp"
#include "domain/order_free_sums.hpp"
#include "grid/extremes.hpp"
#include "grid/operators.hpp"
#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// As a share of the range.
constexpr double kRoundOff = 1e-15;
/// An excess up to this share may be a thin cell's round-off, and is left.
constexpr double kNegligible = 1e-13;

double sign_of(size_t ceiling) { return ceiling % 2 == 0 ? -1 : 1; }

using Ceilings = std::vector<double>;

double scale_of(const Ceilings& ceilings, size_t k) {
  return std::max(std::abs(ceilings[k]), std::abs(ceilings[k ^ 1U]));
}

void raise_to(const State& state, const Box& cells, Ceilings& ceilings) {
  for (size_t n = 0; n < state.tracers.size(); ++n) {
    Extremes range{-ceilings[2 * n], ceilings[2 * n + 1]};
    widen_to<op::quotient>(cells, range, state.tracers[n], state.rho);
    ceilings[2 * n] = largest(-range.least);
    ceilings[2 * n + 1] = largest(range.most);
  }
}

/// A smooth peak that lies between two cells raises a cell's value when it moves into one.
void raise_to_smooth_peaks(const Grid& grid, const State& state, Ceilings& ceilings) {
  for (size_t k = 0; k < ceilings.size(); ++k) {
    for_each(grid.interior(), [&](const Index& at) {
      for (int d = 0; d < grid.dimensions(); ++d) {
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

/// One ceiling. A `share` of the range counts as no room.
struct Ceiling {
  Ceiling(const Ceilings& ceilings, size_t k, double share)
      : value(ceilings[k]), sign(sign_of(k)), noise(share * scale_of(ceilings, k)) {}

  double value, sign, noise;
};

/// How much more of a tracer fits below it.
MHD_INLINE Lanes room_below(const Ceiling& ceiling, const Lanes& amount, const Lanes& rho) {
  const Lanes left = ceiling.value * rho - ceiling.sign * amount;
  return choose(rho > Lanes(0.0) && abs(left) > ceiling.noise * rho, left, Lanes(0.0));
}

MHD_INLINE Lanes excess_over(const Ceiling& ceiling, const Lanes& amount, const Lanes& rho) {
  return max(-room_below(ceiling, amount, rho), Lanes(0.0));
}

MHD_INLINE Lanes mixed_room(const Ceiling& ceiling, const Lanes& amount, const Lanes& rho,
                            double mixed, double range) {
  const Lanes own = max(room_below(ceiling, amount, rho), Lanes(0.0));
  return own * max(1.0 - mixed * ratio_or_zero(own, range * rho), Lanes(0.0));
}

Fields tracer_of(const States& states, size_t ceiling) {
  return states.pick([&](const State& state) { return state.tracers[ceiling / 2]; });
}

/// Cuts off the excess over ceiling `k`, and gives it to all cells in proportion to how mixed they
/// are. Pure gas then stays pure, unless the mixed gas has no room.
void share_out(const Domain& domain, const Ceilings& ceilings, size_t k, const Fields& tracer,
               const Fields& rho) {
  const Fields excess =
      evaluated<excess_over>(domain, Same<Ceiling>{{ceilings, k, kNegligible}}, tracer, rho);
  double left = order_free_integral(domain, excess);
  if (left == 0) return;
  add_scaled(domain, excess, -sign_of(k), tracer, tracer);
  const double range = ceilings[k] + ceilings[k ^ 1U];
  for (const double mixed : {1.0, 0.0}) {
    const Fields weights =
        evaluated<mixed_room>(domain, Same<Ceiling>{{ceilings, k, 0}}, tracer, rho, mixed, range);
    const double all = order_free_integral(domain, weights);
    if (all > 0)
      add_scaled(domain, weights, sign_of(k) * std::min(left / all, 1.0), tracer, tracer);
    if ((left -= all) <= 0) return;
  }
}

/// Any other boundary only copies them, also from a stage that is out of bounds.
bool sets_tracers(const Solution& layer) { return !layer.added.empty(); }

}  // namespace

TracerBounds::TracerBounds(Ghosts& ghosts, bool diluted, bool shifted)
    : domain_(ghosts.domain()),
      redistribution_(ghosts),
      keeps_extrema_(shifted || domain_.settings().scheme.reconstruction != Reconstruction::linear),
      initial_(2 * static_cast<size_t>(domain_.any().model.tracers),
               diluted ? 0 : std::numeric_limits<double>::lowest()) {}

void TracerBounds::start(const States& initial) {
  if (initial_.empty()) return;
  for (const Block& block : domain_) raise_to(initial[block], block.grid.interior(), initial_);
  if (!keeps_extrema_) return;
  domain_.communicator().max(initial_);
  const Ceilings of_cells = initial_;
  for (const Block& block : domain_) raise_to_smooth_peaks(block.grid, initial[block], initial_);
  // A peak is only an estimate, and fractions have to stay fractions.
  for (size_t k = 0; k < initial_.size(); ++k) {
    for (const double end : {0.0, sign_of(k)}) {
      if (of_cells[k] <= end) initial_[k] = std::min(initial_[k], end);
    }
  }
}

void TracerBounds::restore(const States& base, const States& from, const States& out) {
  if (initial_.empty()) return;
  // Boundaries, the internal one too, may have brought in other values.
  Ceilings ceilings = initial_;
  for (const Block& block : domain_) {
    const Grid& grid = block.grid;
    raise_to(base[block], grid.interior(), ceilings);
    for (const Box& slab : grid.prescribed_ghosts(grid.interior(), grid.ghosts(), sets_tracers)) {
      for (const States* states : {&base, &from}) raise_to((*states)[block], slab, ceilings);
    }
  }
  domain_.communicator().max(ceilings);

  const Fields rho = out.pick(&State::rho);
  for (size_t k = 0; k < ceilings.size(); ++k) {
    const Fields tracer = tracer_of(out, k);
    const Fields gain = redistribution_.gains(
        evaluated<room_below>(domain_, Same<Ceiling>{{ceilings, k, kRoundOff}}, tracer, rho));
    if (!gain) continue;
    add_scaled(domain_, gain, -sign_of(k), tracer, tracer);
    share_out(domain_, ceilings, k, tracer, rho);
  }
}

}  // namespace mhd
