#include "terms/flow/convex_limiter.hpp"

#include "physics/gas.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {
namespace {

double knob(const char* name, double otherwise) {
  return getenv(name) ? atof(getenv(name)) : otherwise;
}
/// The limiter sets in at this ratio of two neighbours' pressures or densities, and acts in full at
/// twice that.
const double kContrast = knob("C", 1.5);
const double kLeastShare = knob("KD", 0.5);
/// By how much a Riemann invariant may rise, in sound speeds.
const double kInvariantMargin = knob("KM", 0.005);
const double kSpeed = knob("KS", 0.5);
const double kSound = knob("KC", 0.5);

using Vector = std::array<Lanes, 3>;

/// A cell beside a face. `inertia` is its density with that of the field.
struct Side {
  Primitive<Lanes> gas;
  Lanes inertia, normal, fast, adiabat;

  [[nodiscard]] Vector velocity() const { return {gas.vn, gas.vt, gas.vb}; }
};

MHD_INLINE Side side_of(const RiemannRow& row, size_t n, int i, int share_slot) {
  using namespace side_slot;
  const Model& model = row.model;
  const auto own = [&](int slot) { return get((n == 0 ? row.left : row.right) + i, slot); };
  const Lanes normal = model.staggered ? load(row.normal_field + i)
                                       : 0.5 * (get(row.left + i, bn) + get(row.right + i, bn));
  const Lanes pressure =
      model.ideal || model.barotrope != nullptr
          ? own(p)
          : own(rho) * (row.sound_squared > 0 ? Lanes(row.sound_squared) : own(p));
  const Lanes modulus =
      model.barotrope != nullptr ? own(rho) * load(row.cell_sound[n] + i) : model.gamma * pressure;
  return {{share_slot > 0 ? own(rho) * own(share_slot) : own(rho), own(vn), own(vt), own(vb),
           own(bt), own(bb), pressure},
          own(rho),
          normal,
          sqrt((modulus + square(normal) + (square(own(bt)) + square(own(bb)))) / own(rho)),
          row.adiabat > 0 ? own(row.adiabat) : Lanes(0.0)};
}

/// U*, with its momentum in the frame of the cell. `heat` is its adiabat or its pressure, over the
/// cell's.
struct Outcome {
  Lanes rho, inertia;
  Vector momentum;
  Lanes heat;
};

/// `way` is -+1 / s.
MHD_INLINE Outcome outcome_of(const RiemannRow& row, int i, const Side& cell, const Lanes& way) {
  const Model& model = row.model;
  const Primitive<Lanes>& gas = cell.gas;
  const Conserved<Lanes> own =
      flux(gas, Face<Lanes, true>{gas, gas, cell.normal, model.gamma, model.heat_capacity()});
  const auto gain = [&](int slot, const Lanes& of_cell) {
    return way * (get(row.flux + i, slot) - of_cell);
  };
  const Lanes mass = gain(flux_slot::mass, own.mass);
  Outcome found{gas.rho + mass, cell.inertia + mass, {}, 1.0};
  const Vector carried{own.mn, own.mt, own.mb};
  Lanes work = 0.0;
  for (int a = 0; a < 3; ++a) {
    const Lanes v = cell.velocity()[a];
    found.momentum[a] = gain(flux_slot::momentum + a, carried[a]) - v * mass;
    work += found.momentum[a] * (v + 0.5 * ratio_or_zero(found.momentum[a], found.inertia)) +
            0.5 * mass * square(v);
  }
  if (row.adiabat > 0) {
    found.heat += gain(row.adiabat_flux, gas.vn * cell.adiabat) / cell.adiabat;
  } else if (model.ideal) {
    const double* induction =
        (model.staggered ? row.edge : row.flux + flux_slot::induction * kPitch) + i;
    const Lanes bt = way * (get(induction, 0) - own.bt);
    const Lanes bb = way * (get(induction, 1) - own.bb);
    work += bt * (gas.bt + 0.5 * bt) + bb * (gas.bb + 0.5 * bb);
    found.heat += (model.gamma - 1) * (gain(flux_slot::energy, own.energy) - work) / gas.p;
  }
  return found;
}

/// The share of the safe flux at which a concave measure, which that flux meets, is no longer
/// negative.
MHD_INLINE Lanes share_for(const Lanes& sharp, const Lanes& safe) {
  return choose(sharp < Lanes(0.0), sharp / (sharp - max(safe, Lanes(0.0))), Lanes(0.0));
}

MHD_INLINE Lanes share_for_cell(const Outcome& sharp, const Outcome& safe, const Side& cell,
                                const Side& other) {
  const auto keeps = [](const Lanes& high, const Lanes& low, const Lanes& now) {
    const Lanes least = kLeastShare * min(now, low);
    return share_for(high - least, low - least);
  };
  Lanes share = keeps(sharp.rho, safe.rho, cell.gas.rho);
  for (size_t a = 0; a < 3; ++a) {
    const Lanes step = other.velocity()[a] - cell.velocity()[a];
    const Lanes reached = safe.momentum[a] / safe.inertia;
    const Lanes margin = kSpeed * abs(step) + kSound * min(cell.fast, other.fast);
    for (const double sign : {-1.0, 1.0}) {
      const Lanes most = max(max(sign * step, sign * reached), Lanes(0.0)) + margin;
      share = max(share, share_for(most * sharp.inertia - sign * sharp.momentum[a],
                                   most * safe.inertia - sign * safe.momentum[a]));
    }
  }
  static const double kB = knob("CB", 3);
  const Lanes most = min(
      max(cell.gas.rho, other.gas.rho) / min(cell.gas.rho, other.gas.rho) / kB - 1.0, Lanes(1.0));
  return max(min(share, most), keeps(sharp.heat, safe.heat, 1.0));
}

/// For the gas that leaves side n of an ideal gas.
MHD_INLINE Lanes share_for_front(const RiemannRow& sharp, const RiemannRow& safe, int i, size_t n,
                                 const Side& cell, const Side& other) {
  const double outward = n == 0 ? 1 : -1;
  const double* face = (n == 0 ? sharp.left : sharp.right) + i;
  const auto sound_of = [&](const Lanes& p, const Lanes& rho) {
    return sqrt(safe.model.gamma * p / rho);
  };
  const Lanes sound = sound_of(cell.gas.p, cell.inertia);
  const Lanes rise = outward * (get(face, side_slot::vn) - cell.gas.vn) +
                     3.0 * (sound_of(get(face, side_slot::p), get(face, side_slot::rho)) - sound);
  const Lanes steep = max(
      1.0 - kContrast * max(other.gas.p / cell.gas.p, other.gas.rho / cell.gas.rho), Lanes(0.0));
  const Lanes supersonic = min(max(outward * cell.gas.vn / sound - 1.0, Lanes(0.0)), Lanes(1.0));
  const auto leaving = [&](const RiemannRow& row) {
    return max(outward * get(row.flux + i, flux_slot::mass), Lanes(0.0));
  };
  static const double kSub = knob("KU", 0.3);
  const Lanes margin = (kInvariantMargin + kSub * (1.0 - supersonic)) * sound;
  return share_for(leaving(sharp) * (margin - steep * rise), leaving(safe) * margin);
}

}  // namespace

[[gnu::flatten]] bool mark_contrasts(const double* below, const double* above, int heat_slot,
                                     int count, double* shares) {
  const auto steep = [&](int i, int slot) {
    const Lanes a = get(below + i, slot);
    const Lanes b = get(above + i, slot);
    return max(a, b) > kContrast * min(a, b);
  };
  const auto ratio = [&](int i, int slot) {
    const Lanes a = get(below + i, slot);
    const Lanes b = get(above + i, slot);
    return max(a, b) / min(a, b);
  };
  bool any = false;
  for (int i = 0; i < count; i += kLanes) {
    const LaneMask chosen =
        (steep(i, cell_slot::rho) || steep(i, heat_slot)) && first_lanes(count - i);
    if (!xsimd::any(chosen)) continue;
    if (!std::exchange(any, true)) std::fill_n(shares, padded(count), 0.0);
    const Lanes contrast = max(ratio(i, cell_slot::rho), ratio(i, heat_slot));
    store(shares + i, choose(chosen, contrast, Lanes(0.0)));
  }
  return any;
}

[[gnu::flatten]] void keep_needed_shares(const RiemannRow& sharp, const RiemannRow& safe,
                                         int share_slot, double* shares) {
  for (int i = 0; i < safe.count; i += kLanes) {
    const std::array cells{side_of(safe, 0, i, share_slot), side_of(safe, 1, i, share_slot)};
    const Lanes per_signal =
        1.0 / max(abs(cells[0].gas.vn) + cells[0].fast, abs(cells[1].gas.vn) + cells[1].fast);
    const Lanes contrast = load(shares + i);
    static const double kB = knob("CB", 3);
    const Lanes most = min(contrast / kB - 1.0, Lanes(1.0));
    Lanes share = 0.0;
    for (size_t n = 0; n < 2; ++n) {
      const Lanes way = n == 0 ? -per_signal : per_signal;
      share = max(share, min(most, share_for_cell(outcome_of(sharp, i, cells[n], way),
                                                  outcome_of(safe, i, cells[n], way), cells[n],
                                                  cells[1 - n])));
      if (safe.model.ideal)
        share = max(share, share_for_front(sharp, safe, i, n, cells[n], cells[1 - n]));
    }
    store(shares + i, choose(contrast > Lanes(0.0), share, Lanes(0.0)));
  }
}

}  // namespace mhd
