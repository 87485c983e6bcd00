#include "terms/rings/gas_filter.hpp"

#include "rings/ring_filter.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// One conserved density. The equilibrium's may have no values.
struct Density {
  View field, steady;
};

/// The plain form of a `GasFilter`.
struct Given {
  GridView grid;
  Separable inverse_width;
  StateView from, out;
  double dt;
  /// The result's field and the equilibrium's, if they are staggered and have energy. That is set
  /// aside and not filtered.
  VectorView faces, steady_faces;
  View first_order, held;
  std::span<const Density> densities;
  /// Where the carried density, GLM's field and the tracers start among them.
  int first_carried, first_field, first_tracer;
};

/// Keeps an amount for each unit of mass within its ranges. What is cut off goes to the cells that
/// have room for it, and the rest to all, so each ring's sum stays.
MHD_HOST_DEVICE void keep_within(RingView amount, RingView rho, const RingRanges& ranges) {
  Lanes cut = 0.0;
  Lanes mass = 0.0;
  for (int j = 0; j < rho.cells(); ++j) {
    const Lanes within = min(max(amount[j], ranges[0][j] * rho[j]), ranges[1][j] * rho[j]);
    cut += amount[j] - within;
    amount[j] = within;
    mass += rho[j];
  }
  const auto room = [&](int j) {
    return choose(cut > Lanes(0.0), ranges[1][j], ranges[0][j]) * rho[j] - amount[j];
  };
  Lanes spare = 0.0;
  for (int j = 0; j < rho.cells(); ++j) spare += room(j);
  const LaneMask fits = abs(cut) < abs(spare);
  const Lanes share = choose(fits, cut / spare, Lanes(1.0));
  const Lanes rest = choose(fits, Lanes(0.0), (cut - spare) / mass);
  for (int j = 0; j < rho.cells(); ++j) amount[j] += share * room(j) + rest * rho[j];
}

class GasRings {
  /// What it keeps of each density. The deviation is that from the equilibrium.
  enum Part { steady, deviation, sharp, safe, kParts };
  static constexpr int kRho = 0, kMomentum = 1, kEnergy = 4;

  RingBundle rings_;
  const Given& given_;
  int count_;
  SpareRings parts_;
  RingView magnetic_;

  [[nodiscard]] MHD_INLINE RingView ring(int n, Part part) const {
    return parts_[kParts * n + part];
  }
  [[nodiscard]] MHD_INLINE bool holds_field(int n) const { return n == kEnergy && given_.faces[0]; }
  [[nodiscard]] MHD_INLINE bool has_carried() const {
    return given_.first_carried < given_.first_field;
  }

  // The next four give functions of the cell.

  [[nodiscard]] MHD_INLINE auto magnetic_energy(const VectorView& field) const {
    return [this, &field](int j) {
      const GridView& grid = given_.grid;
      return CentredFieldRow(grid, true, field, placed(rings_.start(), grid.azimuth(), j))
          .energy(0);
    };
  }

  /// For a field of the state from which the stage has started.
  [[nodiscard]] MHD_INLINE auto per_mass(const View& field) const {
    return [amount = rings_.values(field), rho = rings_.values(given_.from.rho)](int j) {
      return amount(j) / rho(j);
    };
  }

  [[nodiscard]] MHD_INLINE auto mass(Part part) const {
    return [rho = ring(kRho, part)](int j) { return rho[j]; };
  }

  /// The carried density if there is one, and else the thermal energy. Both are concave in the
  /// state.
  [[nodiscard]] MHD_INLINE auto heat(Part part) const {
    return [this, part](int j) -> Lanes {
      if (has_carried()) return ring(given_.first_carried, part)[j];
      const auto squared = [&](int first) {
        const LaneVector vector{ring(first, part)[j], ring(first + 1, part)[j],
                                ring(first + 2, part)[j]};
        return dot(vector, vector);
      };
      const Lanes thermal = ring(kEnergy, part)[j] - 0.5 * squared(kMomentum) / ring(kRho, part)[j];
      return given_.out.psi ? thermal - 0.5 * squared(given_.first_field) : thermal;
    };
  }

 public:
  /// One ring is for the field's energy, and `bound_velocity` takes the most of the others.
  static int rings_for(int densities) { return kParts * densities + 1 + 9; }

  MHD_HOST_DEVICE GasRings(const RingBundle& rings, const Given& given)
      : rings_(rings),
        given_(given),
        count_(static_cast<int>(given.densities.size())),
        parts_(rings_.spare.take(kParts * count_)) {
    if (given.faces[0]) magnetic_ = rings_.keep(magnetic_energy(given.faces));
    const Lanes damping = upwind_damping();
    for (int n = 0; n < count_; ++n) {
      const Density& one = given.densities[n];
      const RingView aside = ring(n, steady);
      const RingView rest = ring(n, deviation);
      rest.set(rings_.values(one.field));
      if (holds_field(n)) rest.set([&](int j) { return rest[j] - magnetic_[j]; });
      if (one.steady) {
        aside.set(rings_.values(one.steady));
        if (holds_field(n))
          aside.set([&](int j) { return aside[j] - magnetic_energy(given.steady_faces)(j); });
        rest.set([&](int j) { return rest[j] - aside[j]; });
      }
      rings_.long_waves(rest, damping, ring(n, sharp));
      add_steady(n, sharp);
    }
  }

  MHD_HOST_DEVICE void run() const {
    LaneMask partly_held(false);
    if (given_.held) {
      const auto [least, most] = rings_.range_of(rings_.values(given_.held));
      partly_held = least != most;
    }
    LaneMask rough = partly_held || !is_even(rings_.range_of(mass(sharp)));
    // The mean alone would cost such a ring its momentum across the axis.
    if (given_.first_order)
      rough = rough || rings_.range_of(rings_.values(given_.first_order))[1] > Lanes(0.0);
    if (given_.out.energy) rough = rough || !is_even(rings_.range_of(heat(sharp)));
    rough = rough && rings_.narrow();
    if (anywhere(rough)) {
      find_safe(rough);
      limit(rough, choose(partly_held, Lanes(0.0), room(mass(sharp), mass(safe))));
      bound_velocity(rough);
      if (given_.out.energy) limit(rough, room(heat(sharp), heat(safe)));
    }
    for (int n = given_.first_tracer; n < count_; ++n) bound_tracer(n);
    for (int n = 0; n < count_; ++n) {
      const RingView result = ring(n, sharp);
      if (holds_field(n)) result.set([&](int j) { return result[j] + magnetic_[j]; });
      rings_.write(result, given_.densities[n].field);
    }
  }

 private:
  /// The narrow cells resolve the waves that stay so well that the solver does not damp them, and
  /// in supersonic gas that crosses the axis they would grow. So they lose what they would on cells
  /// of the width that counts: the Courant number of the flow across the ring.
  [[nodiscard]] MHD_HOST_DEVICE Lanes upwind_damping() const {
    const auto [least, most] =
        rings_.range_of(per_mass(given_.from.momentum[given_.grid.azimuth()]));
    const Lanes inverse_width = SeparableRow(given_.inverse_width, rings_.start())(0);
    return min(0.5 * (most - least) * given_.dt * inverse_width, Lanes(1.0));
  }

  MHD_HOST_DEVICE void add_steady(int n, Part part) const {
    const RingView values = ring(n, part);
    const RingView aside = ring(n, steady);
    if (given_.densities[n].steady) values.set([&](int j) { return values[j] + aside[j]; });
  }

  /// A cell that is far denser than those beside it can send off more than a mean over one width
  /// holds. The mean is then taken over more.
  MHD_HOST_DEVICE void find_safe(const LaneMask& rough) const {
    Lanes widths = 1.0;
    for (LaneMask wider = rough; anywhere(wider); widths = choose(wider, 2.0 * widths, widths)) {
      for (int n = 0; n < count_; ++n) {
        rings_.running_mean(ring(n, deviation), widths, ring(n, safe));
        add_steady(n, safe);
      }
      LaneMask empty = rings_.range_of(mass(safe))[0] <= Lanes(0.0);
      if (has_carried()) empty = empty || rings_.range_of(heat(safe))[0] <= Lanes(0.0);
      wider = rough && empty && widths < rings_.share() * static_cast<double>(parts_.cells);
    }
  }

  /// How much of the way from the safe values to the sharp ones keeps half of the first.
  template <class Values>
  [[nodiscard]] MHD_HOST_DEVICE Lanes room(const Values& sharp_values,
                                           const Values& safe_values) const {
    Lanes least = 1.0;
    for (int j = 0; j < parts_.cells; ++j) {
      const Lanes from = safe_values(j);
      const Lanes to = sharp_values(j);
      const Lanes way = choose(from > Lanes(0.0), 0.5 * from / (from - to), Lanes(0.0));
      least = choose(to < 0.5 * from, min(least, way), least);
    }
    return least;
  }

  MHD_HOST_DEVICE void limit(const LaneMask& rough, const Lanes& way) const {
    const LaneMask limited = rough && way < Lanes(1.0);
    for (int n = 0; n < count_; ++n) {
      const RingView from = ring(n, safe);
      const RingView to = ring(n, sharp);
      to.set([&](int j) { return choose(limited, from[j] + way * (to[j] - from[j]), to[j]); });
    }
  }

  /// It takes two of the spare `rings`.
  MHD_HOST_DEVICE static RingView running_mean(RingBundle& rings, const View& field) {
    const RingView means = rings.spare.take();
    rings.running_mean(rings.keep(rings.values(field)), 1.0, means);
    return means;
  }

  /// The long waves of the dense gas's momentum would give thin gas any speed. So a velocity keeps
  /// the range that the cells near it had, but for what their running mean has gained in this
  /// stage.
  MHD_HOST_DEVICE void bound_velocity(const LaneMask& rough) const {
    RingBundle rings = rings_;
    const RingView mean_rho = running_mean(rings, given_.from.rho);
    const RingRanges ranges{rings.spare.take(), rings.spare.take()};
    const RingRanges spans{rings.spare.take(), rings.spare.take()};
    for (int a = 0; a < 3; ++a) {
      RingBundle own = rings;
      const RingView mean_momentum = running_mean(own, given_.from.momentum[a]);
      const auto velocity = per_mass(given_.from.momentum[a]);
      for (int j = 0; j < parts_.cells; ++j) {
        const Lanes before = velocity(j);
        const Lanes now = ring(kMomentum + a, safe)[j] / ring(kRho, safe)[j];
        const Lanes pushed = before + (now - mean_momentum[j] / mean_rho[j]);
        ranges[0][j] = min(min(before, pushed), now);
        ranges[1][j] = max(max(before, pushed), now);
      }
      own.running_range(ranges, spans);
      const RingView momentum = ring(kMomentum + a, sharp);
      const RingView bounded = own.keep([&](int j) { return momentum[j]; });
      keep_within(bounded, ring(kRho, sharp), spans);
      momentum.set([&](int j) { return choose(rough, bounded[j], momentum[j]); });
    }
  }

  /// Keeps a concentration within the range that the ring had, or that its running mean has now.
  MHD_HOST_DEVICE void bound_tracer(int n) const {
    RingBundle rings = rings_;
    const RingView mean_rho = running_mean(rings, given_.out.rho);
    const RingView mean = rings.spare.take();
    rings.running_mean(ring(n, deviation), 1.0, mean);
    const auto before = rings.range_of(per_mass(given_.from.tracers[n - given_.first_tracer]));
    const auto now = rings.range_of([&](int j) { return mean[j] / mean_rho[j]; });
    keep_within(ring(n, sharp), ring(kRho, sharp),
                {rings.keep([&](int /*j*/) { return min(before[0], now[0]); }),
                 rings.keep([&](int /*j*/) { return max(before[1], now[1]); })});
  }
};

MHD_HOST_DEVICE void filter_rings(const Run& run, const NarrowRings& narrow, const Given& given) {
  RingBundle::for_all(run, narrow, [&](const RingBundle& rings) { GasRings(rings, given).run(); });
}

}  // namespace

void filter_gas(const Block& block, const GasFilter& given) {
  const State& out = given.out;
  const State& steady = given.steady;
  std::vector<Density> all{{out.rho, steady.rho}};
  const auto count = [&] { return static_cast<int>(all.size()); };
  for (int a = 0; a < 3; ++a) all.push_back({out.momentum[a], steady.momentum[a]});
  if (out.energy) all.push_back({out.energy, steady.energy});
  const int first_carried = count();
  for (size_t n = 0; n < given.out.carried.size(); ++n)
    all.push_back({given.out.carried[n], given.steady.rho ? given.steady.carried[n] : View()});
  const int first_field = count();
  for (int a = 0; out.psi && a < 3; ++a) all.push_back({out.B[a], steady.B[a]});
  if (out.psi) all.push_back({out.psi, {}});
  const int first_tracer = count();
  for (const View& tracer : out.tracers) all.push_back({tracer, {}});
  const VectorView faces = out.energy && block.model.staggered ? VectorView(out.B) : VectorView();
  launch_on_rings<filter_rings>(block.rings.cutoff(kCentre), block.grid.interior(),
                                GasRings::rings_for(count()),
                                Given{block.grid, block.rings.inverse_width(block.grid.azimuth()),
                                      given.from, out, given.dt, faces, steady.B, given.first_order,
                                      given.held, all, first_carried, first_field, first_tracer});
}

}  // namespace mhd
