#include "terms/flow/ghost_changes.hpp"

#include <numbers>

#include "physics/entering_waves.hpp"
#include "state/barotrope.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// The most by which waves change a ghost: in e-folds, and as a share of the fast speed. Its
/// signals then stay near those that set the step.
constexpr double kMostChange = 0.5;
/// Entering waves are drawn back this many times while they would cross a scale height or a radius.
/// The forces there push them about once.
constexpr double kPullsPerScale = 4;
/// A change of the entropy counts in full from this size on. Its truncation error in a small wave
/// must not loosen the hold on that wave.
constexpr double kNotableEntropy = 0.1;
/// The ghosts of a diode move inward at no more than this share of the fast speed, since the edges
/// would take in field with them. Small waves must stay whole, or they would no longer be held.
constexpr double kDiodeInflow = 0.1;
/// Cells that differ by less than this share are the same but for round-off.
constexpr double kRoundOff = 1e-13;

/// The logarithm of a / b to third order, and never more than 2 in size.
MHD_INLINE Lanes folds(const Lanes& a, const Lanes& b) { return 2.0 * (a - b) / (a + b); }

template <class Value>
MHD_INLINE Lanes gathered(const Value& of_lane) {
  std::array<double, kLanes> lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = of_lane(lane);
  return load(lanes.data());
}

/// One vector of a boundary's cells.
class EndCells {
 public:
  MHD_INLINE EndCells(const Tile& tile, const StateView& state, const AmbientView& end,
                      size_t first)
      : tile_(tile),
        state_(state),
        cells_(&end.cells[first]),
        inward_((1 - 2 * end.side) * state.rho.stride(end.axis)) {
    for (int lane = 0; lane < kLanes; ++lane) {
      offsets_[lane] = state.rho.at(cells_[lane]) - state.rho.at({});
      in_a_row_ = in_a_row_ && offsets_[lane] == offsets_[0] + lane;
    }
  }

  /// Of a field of any shape.
  [[nodiscard]] MHD_INLINE Lanes last(const View& field) const {
    return gathered([&](int lane) { return field[cells_[lane]]; });
  }

  [[nodiscard]] MHD_INLINE CellLanes at_depth(int depth) const {
    const auto of = [&](const View& field, std::ptrdiff_t further = 0) {
      const double* values = field.at({}) + depth * inward_ + further;
      return in_a_row_ ? load(values + offsets_[0])
                       : gathered([&](int lane) { return values[offsets_[lane]]; });
    };
    const auto centred = [&](int a) {
      const bool faces = tile_.model.staggered && tile_.grid.present(a);
      return faces ? 0.5 * (of(state_.B[a]) + of(state_.B[a], state_.rho.stride(a)))
                   : of(state_.B[a]);
    };
    CellLanes cell = moving_cell(
        of(state_.rho), {of(state_.momentum[0]), of(state_.momentum[1]), of(state_.momentum[2])},
        {centred(0), centred(1), centred(2)});
    if (state_.energy) cell.p = pressure_of(cell, of(state_.energy), tile_.model.gamma);
    return cell;
  }

 private:
  const Tile& tile_;
  const StateView& state_;
  const Index* cells_;
  std::ptrdiff_t inward_;
  std::array<std::ptrdiff_t, kLanes> offsets_{};
  bool in_a_row_ = true;
};

/// Where the last two cells are the same, the axis is a direction of symmetry, and a copy is exact.
MHD_INLINE LaneMask differ(const CellLanes& a, const CellLanes& b, const Lanes& modulus) {
  Lanes energy = square(a.rho - b.rho) * square(a.inverse_rho) * modulus;
  for (int n = 0; n < 3; ++n) energy += a.rho * square(a.v[n] - b.v[n]) + square(a.B[n] - b.B[n]);
  const Lanes all = modulus + a.kinetic + a.magnetic;
  return energy > (kRoundOff * kRoundOff) * all || abs(a.p - b.p) > kRoundOff * all;
}

/// What one vector of a boundary's cells has, in the frame of that boundary.
class EndGas {
 public:
  MHD_INLINE EndGas(const Tile& tile, const StateView& state, bool changes_field,
                    const AmbientView& end, size_t first)
      : model(tile.model),
        end(end),
        first(first),
        cells(tile, state, end, first),
        last(cells.at_depth(0)),
        axes{end.axis, next(end.axis), after_next(end.axis)},
        outward{2.0 * end.side - 1, 1, 1} {
    if (model.barotrope != nullptr) {
      std::array<std::array<double, kLanes>, 3> law{};
      store(law[0].data(), last.rho);
      model.barotrope->evaluate(law[0].data(), kLanes, law[1].data(), law[2].data());
      law_pressure = load(law[1].data());
      // Such a gas can have no sound at all.
      modulus = max(last.rho * load(law[2].data()), 1e-30 * law_pressure);
    } else {
      modulus =
          model.ideal ? model.gamma * last.p : last.rho * cells.last(tile.stage.sound_squared);
    }
    const Lanes mobility =
        tile.stage.inertia ? 1.0 / (last.rho + cells.last(tile.stage.inertia)) : last.inverse_rho;
    sound = sqrt(modulus * mobility);
    // A field that formulas give is not this boundary's to change.
    per_field = changes_field ? sqrt(mobility) : Lanes(0.0);
    speed = outward[0] * last.v[end.axis];
    for (int n = 0; n < 3; ++n) alfven[n] = outward[n] * per_field * last.B[axes[n]];
  }

  [[nodiscard]] MHD_INLINE Lanes ambient(int slot) const { return load(end.slot(slot) + first); }

  /// From a function of a slot of the ambient gas, for all but the compression.
  template <class Value>
  [[nodiscard]] MHD_INLINE Disturbance disturbance(const Value& of_slot) const {
    Disturbance found{};
    for (int n = 0; n < 3; ++n) {
      found.velocity[n] = outward[n] * of_slot(ambient_slot::v + axes[n], &CellLanes::v, axes[n]);
      found.strain[n] =
          n == 0 ? Lanes(0.0)
                 : per_field * of_slot(ambient_slot::B + axes[n], &CellLanes::B, axes[n]);
    }
    return found;
  }

  const Model& model;
  const AmbientView& end;
  size_t first;
  EndCells cells;
  CellLanes last;
  Index axes;
  std::array<double, 3> outward;
  Lanes modulus, sound, per_field, speed;
  LaneVector alfven;
  /// Of a barotropic gas.
  Lanes law_pressure = 0.0;
};

/// The change that draws the entering waves back. `contact` gets that of the density at one
/// pressure.
MHD_INLINE Disturbance held_waves(const EndGas& gas, const EnteringWaves& waves, Lanes& contact) {
  const CellLanes& last = gas.last;
  Disturbance gap = gas.disturbance([&](int slot, LaneVector CellLanes::*vector, int a) {
    return gas.ambient(slot) - (last.*vector)[a];
  });
  // The entropy may have changed in place, by cooling, or with the gas that has arrived. So the
  // ambient gas has either its first density or its first pressure, or lies between.
  const Lanes by_density = folds(gas.ambient(ambient_slot::rho), last.rho);
  const Lanes by_pressure =
      gas.model.ideal ? folds(gas.ambient(ambient_slot::p), last.p) * (1 / gas.model.gamma)
                      : by_density;
  const Lanes entropy = by_density - by_pressure;
  const Lanes leeway = entropy * min(abs(entropy) * (1 / kNotableEntropy), Lanes(1.0));
  gap.strain[0] =
      waves.quietest_compression(gap, gas.sound * (by_pressure + leeway), gas.sound * by_pressure);
  const Lanes pull = min(
      max(waves.surplus(gap), kPullsPerScale * gas.ambient(ambient_slot::steepness)), Lanes(1.0));
  contact = pull * waves.entering_share(gas.speed) * entropy;
  return waves.passing(gap, -1, pull);
}

/// The rise of the waves that leave from one cell to the next, beyond the ambient gas's.
MHD_INLINE Disturbance leaving_slope(const EndGas& gas, const EnteringWaves& waves,
                                     const CellLanes& second, const Lanes& share) {
  const CellLanes& last = gas.last;
  const CellLanes third = gas.cells.at_depth(2);
  const auto limited = [&](const Lanes& near, const Lanes& far, int slot) {
    const Lanes steady = gas.ambient(ambient_slot::rise(1, slot));
    const Lanes most = 2.0 * (far - steady);
    return min(max(near - steady, min(most, Lanes(0.0))), max(most, Lanes(0.0)));
  };
  Disturbance slope = gas.disturbance([&](int slot, LaneVector CellLanes::*vector, int a) {
    return limited((last.*vector)[a] - (second.*vector)[a],
                   (second.*vector)[a] - (third.*vector)[a], slot);
  });
  const auto squeezed = gas.model.ideal ? &CellLanes::p : &CellLanes::rho;
  slope.strain[0] =
      gas.sound * (1 / gas.model.gamma) *
      limited(folds(last.*squeezed, second.*squeezed), folds(second.*squeezed, third.*squeezed),
              gas.model.ideal ? ambient_slot::p : ambient_slot::rho);
  return waves.passing(slope, 1, share);
}

/// Gas that enters hands the ambient gas's rise on to the last cell, whose ghosts rise from there
/// again. Waves can undo only a small rise. So what the cell has gained already, beyond an e-fold
/// or a fast speed, is taken off the rise.
class Gains {
 public:
  MHD_INLINE Gains(const EndGas& gas, const EnteringWaves& waves) {
    using namespace ambient_slot;
    const Lanes entering = waves.entering_share(gas.speed);
    gains_.fill(0.0);
    const auto in_folds = [&](const Lanes& now, int slot) {
      const LaneMask notable = entering > Lanes(0.0) && now > std::numbers::e * gas.ambient(slot);
      if (anywhere(notable))
        gains_[slot] = choose(notable, entering * (log(now / gas.ambient(slot)) - 1.0), Lanes(0.0));
    };
    in_folds(gas.last.rho, rho);
    if (gas.model.ideal) in_folds(gas.last.p, p);
    for (int a = 0; a < 3; ++a) {
      const Lanes gain = gas.last.v[a] - gas.ambient(v + a);
      gains_[v + a] = entering * (gain - min(max(gain, -waves.fast()), waves.fast()));
    }
  }

  [[nodiscard]] MHD_INLINE Lanes rest_of(const Lanes& rise, int slot) const {
    return rise - min(max(gains_[slot], min(rise, Lanes(0.0))), max(rise, Lanes(0.0)));
  }

 private:
  std::array<Lanes, ambient_slot::B + 3> gains_;
};

}  // namespace

GhostChanges::GhostChanges(SweepSetup& setup, int axis, int side) {
  const Grid& grid = setup.block.grid;
  diode_ = grid.axis(axis).sides[side].diode;
  changes_field_ = !grid.axis(axis).sides[side].sets_field();
  cells_ =
      padded(static_cast<int>(grid.grown(grid.interior(), grid.ghosts()).layer(axis, 0).count()));
  values_ = setup.supply.take(grid.ghosts() * slots * cells_);
}

[[gnu::flatten]] void GhostChanges::find(const Run& run, const Tile& tile, const StateView& state,
                                         const AmbientView& end) const {
  const Model& model = tile.model;
  for (const int i : run) {
    const int first = run.start[0] + i;
    const EndGas gas(tile, state, changes_field_, end, first);
    const EnteringWaves waves(gas.speed, gas.sound, gas.alfven);
    const Lanes per_fast = 1.0 / waves.fast();
    const Lanes profile = min(max(4.0 * (1.0 - gas.speed * per_fast), Lanes(0.0)), Lanes(1.0));
    const CellLanes second = gas.cells.at_depth(1);
    const LaneMask stirred = profile > Lanes(0.0) && differ(gas.last, second, gas.modulus);
    Lanes contact = 0.0;
    const Disturbance none{{0.0, 0.0, 0.0}, {0.0, 0.0, 0.0}};
    const Disturbance held = anywhere(stirred) ? held_waves(gas, waves, contact) : none;
    const Disturbance slope = anywhere(stirred) ? leaving_slope(gas, waves, second, profile) : none;
    // A field that has faded has no more of a gradient.
    const LaneVector field{gas.ambient(ambient_slot::B), gas.ambient(ambient_slot::B + 1),
                           gas.ambient(ambient_slot::B + 2)};
    const Lanes field_profile = choose(
        gas.per_field > Lanes(0.0),
        profile * min(sqrt(ratio_or_zero(2.0 * gas.last.magnetic, dot(field, field))), Lanes(1.0)),
        Lanes(0.0));
    const Gains gains(gas, waves);
    const Lanes per_sound = 1.0 / gas.sound;
    const Lanes root_density = ratio_or_zero(1.0, gas.per_field);

    for (int layer = 1; layer <= tile.grid.ghosts(); ++layer) {
      const auto put = [&](int slot, const Lanes& value) { store(at(layer, slot) + first, value); };
      const auto rise = [&](int slot) {
        return gains.rest_of(gas.ambient(ambient_slot::rise(layer, slot)), slot);
      };
      Disturbance wave = held;
      for (int n = 0; n < 3; ++n) {
        wave.velocity[n] += static_cast<double>(layer) * slope.velocity[n];
        wave.strain[n] += static_cast<double>(layer) * slope.strain[n];
      }
      const Lanes compression = wave.strain[0] * per_sound;
      const Lanes largest =
          max(abs(compression) + abs(contact),
              sqrt(dot(wave.velocity, wave.velocity) + dot(wave.strain, wave.strain)) * per_fast);
      const Lanes kept = kMostChange / max(largest, Lanes(kMostChange));
      const auto of_waves = [&](const Lanes& value) {
        return choose(stirred, kept * value, Lanes(0.0));
      };

      const Lanes denser = exp(profile * rise(ambient_slot::rho) + of_waves(compression + contact));
      const Lanes squeeze = profile * rise(ambient_slot::p) + model.gamma * of_waves(compression);
      put(rho, denser);
      put(p, model.ideal ? exp(squeeze)
             : model.barotrope != nullptr
                 ? max(1.0 + gas.modulus / gas.law_pressure * (denser - 1.0),
                       0.5 * min(denser, Lanes(1.0)))
                 : Lanes(1.0));
      if (tile.carried() > 0) put(carried, exp(squeeze * (1 / model.gamma)));
      const Lanes held_share = of_waves(waves.entering_share(gas.speed + abs(gas.alfven[0])));
      put(held_faces, held_share);
      for (int n = 0; n < 3; ++n) {
        const int a = gas.axes[n];
        const Lanes faster =
            profile * rise(ambient_slot::v + a) + of_waves(gas.outward[n] * wave.velocity[n]);
        const Lanes least = -kDiodeInflow * waves.fast() - gas.speed;
        put(v + a,
            n == 0 && diode_ ? gas.outward[0] * max(gas.outward[0] * faster, least) : faster);
        if (n == 0) continue;
        const Lanes stronger =
            field_profile * rise(ambient_slot::B + a) + of_waves(root_density * wave.strain[n]);
        put(B + a, stronger);
        put(on_faces + a, stronger - held_share * (field[a] - gas.last.B[a]));
      }
    }
  }
}

}  // namespace mhd
