#include "terms/rings/gas_filter.hpp"

#include "grid/stencils.hpp"
#include "rings/ring_filter.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// One conserved density around some rings.
struct Density {
  Field field;
  /// What is set aside and not filtered: the equilibrium's value, and the energy of a staggered
  /// field.
  RingValues steady, magnetic;
  RingValues deviation, sharp, safe{};
};

RingValues plus(RingValues values, const RingValues& more, double factor = 1) {
  for (size_t j = 0; j < more.size(); ++j) values[j] += factor * more[j];
  return values;
}

RingValues over(RingValues values, const RingValues& rho) {
  for (size_t j = 0; j < rho.size(); ++j) values[j] /= rho[j];
  return values;
}

class GasRings {
 public:
  GasRings(const Block& block, const RingBundle& rings, const GasFilter& given)
      : block_(block), rings_(rings), given_(given), damping_(upwind_damping()) {
    const State& out = given.out;
    const State& steady = given.steady;
    add(out.rho, steady.rho);
    for (int a = 0; a < 3; ++a) add(out.momentum[a], steady.momentum[a]);
    if (out.energy) add(out.energy, steady.energy, block.model.staggered);
    if (given.entropy) add(given.entropy, given.steady_entropy);
    first_field_ = all_.size();
    for (int a = 0; out.psi && a < 3; ++a) add(out.B[a], steady.B[a]);
    if (out.psi) add(out.psi, {});
    first_tracer_ = all_.size();
    for (const Field& tracer : out.tracers) add(tracer, {});
  }

  void run() {
    LaneMask partly_held(false);
    if (given_.held) {
      const auto [least, most] = range_of(rings_.read(given_.held));
      partly_held = least != most;
    }
    LaneMask rough = partly_held || !is_even(all_[kRho].sharp);
    // The mean alone would cost such a ring its momentum across the axis.
    if (given_.first_order)
      rough = rough || range_of(rings_.read(given_.first_order))[1] > Lanes(0.0);
    if (given_.out.energy) rough = rough || !is_even(heat(&Density::sharp));
    rough = rough && rings_.narrow();
    if (anywhere(rough)) {
      find_safe(rough);
      limit(rough, choose(partly_held, Lanes(0.0), room(all_[kRho].sharp, all_[kRho].safe)));
      bound_velocity(rough);
      if (given_.out.energy) limit(rough, room(heat(&Density::sharp), heat(&Density::safe)));
    }
    for (size_t n = first_tracer_; n < all_.size(); ++n) bound_tracer(n);
    for (const Density& one : all_) rings_.write(plus(one.sharp, one.magnetic), one.field);
  }

 private:
  static constexpr size_t kRho = 0, kMomentum = 1, kEnergy = 4, kEntropy = 5;

  /// The narrow cells resolve the waves that stay so well that the solver does not damp them, and
  /// in supersonic gas that crosses the axis they would grow. So they lose what they would on cells
  /// of the width that counts: the Courant number of the flow across the ring.
  [[nodiscard]] Lanes upwind_damping() const {
    const int around = block_.grid.azimuth();
    const auto [least, most] =
        range_of(over(rings_.read(given_.from.momentum[around]), rings_.read(given_.from.rho)));
    const Lanes inverse_width = SeparableRow(block_.rings.inverse_width(around), rings_.start())(0);
    return min(0.5 * (most - least) * given_.dt * inverse_width, Lanes(1.0));
  }

  [[nodiscard]] RingValues magnetic_energy(const VectorField& field) const {
    const int around = block_.grid.azimuth();
    RingValues energy(block_.grid.cells(around));
    for (int j = 0; Lanes & value : energy)
      value =
          CentredFieldRow(block_.grid, true, field, placed(rings_.start(), around, j++)).energy(0);
    return energy;
  }

  void add(const Field& field, const Field& steady, bool holds_field = false) {
    Density one{field, steady ? rings_.read(steady) : RingValues(), {}, {}, {}};
    if (holds_field) one.magnetic = magnetic_energy(given_.out.B);
    if (holds_field && steady) one.steady = plus(one.steady, magnetic_energy(given_.steady.B), -1);
    one.deviation = plus(plus(rings_.read(field), one.magnetic, -1), one.steady, -1);
    one.sharp = plus(rings_.long_waves(one.deviation, damping_), one.steady);
    all_.push_back(std::move(one));
  }

  /// The entropy if there is one, and else the thermal energy. Both are concave in the state.
  [[nodiscard]] RingValues heat(RingValues Density::*which) const {
    if (given_.entropy) return all_[kEntropy].*which;
    RingValues thermal = all_[kEnergy].*which;
    for (size_t j = 0; j < thermal.size(); ++j) {
      const auto squared = [&](size_t first) {
        const LaneVector vector{(all_[first].*which)[j], (all_[first + 1].*which)[j],
                                (all_[first + 2].*which)[j]};
        return dot(vector, vector);
      };
      thermal[j] -= 0.5 * squared(kMomentum) / (all_[kRho].*which)[j];
      if (given_.out.psi) thermal[j] -= 0.5 * squared(first_field_);
    }
    return thermal;
  }

  /// A cell that is far denser than those beside it can send off more than a mean over one width
  /// holds. The mean is then taken over more.
  void find_safe(const LaneMask& rough) {
    Lanes widths = 1.0;
    for (LaneMask wider = rough; anywhere(wider); widths = choose(wider, 2.0 * widths, widths)) {
      for (Density& one : all_)
        one.safe = plus(rings_.running_mean(one.deviation, widths), one.steady);
      LaneMask empty = range_of(all_[kRho].safe)[0] <= Lanes(0.0);
      if (given_.entropy) empty = empty || range_of(heat(&Density::safe))[0] <= Lanes(0.0);
      wider =
          rough && empty && widths < rings_.share() * static_cast<double>(all_[kRho].safe.size());
    }
  }

  /// How much of the way from the safe values to the sharp ones keeps half of the first.
  static Lanes room(const RingValues& sharp, const RingValues& safe) {
    Lanes least = 1.0;
    for (size_t j = 0; j < safe.size(); ++j) {
      const Lanes way =
          choose(safe[j] > Lanes(0.0), 0.5 * safe[j] / (safe[j] - sharp[j]), Lanes(0.0));
      least = choose(sharp[j] < 0.5 * safe[j], min(least, way), least);
    }
    return least;
  }

  void limit(const LaneMask& rough, const Lanes& way) {
    const LaneMask limited = rough && way < Lanes(1.0);
    for (Density& one : all_) {
      for (size_t j = 0; j < one.sharp.size(); ++j)
        one.sharp[j] =
            choose(limited, one.safe[j] + way * (one.sharp[j] - one.safe[j]), one.sharp[j]);
    }
  }

  /// The long waves of the dense gas's momentum would give thin gas any speed. So a velocity keeps
  /// the range that the cells near it had, but for what their running mean has gained in this
  /// stage.
  void bound_velocity(const LaneMask& rough) {
    const RingValues rho = rings_.read(given_.from.rho);
    const RingValues mean_rho = rings_.running_mean(rho);
    for (size_t a = 0; a < 3; ++a) {
      Density& one = all_[kMomentum + a];
      const RingValues momentum = rings_.read(given_.from.momentum[a]);
      const RingValues now = over(one.safe, all_[kRho].safe);
      const RingValues gain = plus(now, over(rings_.running_mean(momentum), mean_rho), -1);
      RingRanges ranges(rho.size());
      for (size_t j = 0; j < rho.size(); ++j) {
        const Lanes before = momentum[j] / rho[j];
        const Lanes pushed = before + gain[j];
        ranges[j] = {min(min(before, pushed), now[j]), max(max(before, pushed), now[j])};
      }
      const RingValues bounded =
          kept_within(one.sharp, all_[kRho].sharp, rings_.running_range(ranges));
      for (size_t j = 0; j < rho.size(); ++j)
        one.sharp[j] = choose(rough, bounded[j], one.sharp[j]);
    }
  }

  /// Keeps a concentration within the range that the ring had, or that its running mean has now.
  void bound_tracer(size_t n) {
    const RingValues before =
        over(rings_.read(given_.from.tracers[n - first_tracer_]), rings_.read(given_.from.rho));
    const RingValues now = over(rings_.running_mean(all_[n].deviation),
                                rings_.running_mean(rings_.read(given_.out.rho)));
    const RingRanges ranges(now.size(), joined(range_of(before), range_of(now)));
    all_[n].sharp = kept_within(all_[n].sharp, all_[kRho].sharp, ranges);
  }

  const Block& block_;
  const RingBundle& rings_;
  const GasFilter& given_;
  Lanes damping_;
  std::vector<Density> all_;
  /// Where GLM's field and the tracers start among them.
  size_t first_field_ = 0, first_tracer_ = 0;
};

}  // namespace

void filter_gas(const Block& block, const GasFilter& given) {
  RingBundle::for_all(block.rings.cutoff(kCentre), block.grid.interior(),
                      [&](const RingBundle& rings) { GasRings(block, rings, given).run(); });
}

}  // namespace mhd
