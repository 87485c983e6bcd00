#include "terms/flow/convex_limiter.hpp"

#include "physics/gas.hpp"
#include "physics/reconstruction.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {
namespace {

/// A front gains speed from this ratio of two neighbours' densities and pressures on. The other
/// bounds set in where those are steep.
constexpr double kFrontContrast = 1.5;
constexpr double kLeastShare = 0.5;
/// By how much the velocity may pass that of either cell: as a share of their difference plus the
/// lesser of their fast speeds. To that comes the speed which a jump of the pressure gives them.
constexpr double kSpeedMargin = 0.25;
/// By how much a Riemann invariant may rise, in sound speeds: in subsonic gas, and from Mach 2 on.
constexpr double kSubsonicRise = 0.3, kSupersonicRise = 0.005;
/// A face's value within this factor of its cell's is the same but for round-off.
constexpr double kTie = 1 + 1e-9;

using Vector = std::array<Lanes, 3>;

/// A cell beside a face. `inertia` is its density with that of the field.
struct Side {
  Primitive<Lanes> gas;
  Lanes inertia, normal, fast, carried;

  [[nodiscard]] MHD_INLINE Vector velocity() const { return {gas.vn, gas.vt, gas.vb}; }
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
          row.carried > 0 ? own(row.first_carried) : Lanes(0.0)};
}

/// U*, with its momentum in the frame of the cell. `heat` is its pressure over the cell's, or the
/// same of the first carried density, which then stands for it.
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
  const Lanes mobility = ratio_or_zero(1.0, found.inertia);
  Lanes work = 0.0;
  for (int a = 0; a < 3; ++a) {
    const Lanes v = cell.velocity()[a];
    found.momentum[a] = gain(flux_slot::momentum + a, carried[a]) - v * mass;
    work += found.momentum[a] * (v + 0.5 * found.momentum[a] * mobility) + 0.5 * mass * square(v);
  }
  if (row.carried > 0) {
    found.heat += gain(row.first_carried_flux, gas.vn * cell.carried) / cell.carried;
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
  if (!anywhere(sharp < Lanes(0.0))) return 0.0;
  return choose(sharp < Lanes(0.0), sharp / (sharp - max(safe, Lanes(0.0))), Lanes(0.0));
}

MHD_INLINE Lanes share_for_cell(const Outcome& sharp, const Outcome& safe, const Side& cell,
                                const Side& other) {
  const auto keeps = [](const Lanes& high, const Lanes& low, const Lanes& now) {
    const Lanes least = kLeastShare * min(now, low);
    return share_for(high - least, low - least);
  };
  Lanes share = max(keeps(sharp.rho, safe.rho, cell.gas.rho), keeps(sharp.heat, safe.heat, 1.0));
  const Lanes mobility = 1.0 / safe.inertia;
  const Lanes push =
      abs(total_pressure(cell.gas, Lanes(0.0)) - total_pressure(other.gas, Lanes(0.0))) /
      (cell.inertia * cell.fast + other.inertia * other.fast);
  for (size_t a = 0; a < 3; ++a) {
    const Lanes step = other.velocity()[a] - cell.velocity()[a];
    const Lanes reached = safe.momentum[a] * mobility;
    const Lanes margin = kSpeedMargin * (abs(step) + min(cell.fast, other.fast)) + push;
    for (const double sign : {-1.0, 1.0}) {
      const Lanes most = max(max(sign * step, sign * reached), Lanes(0.0)) + margin;
      share = max(share, share_for(most * sharp.inertia - sign * sharp.momentum[a],
                                   most * safe.inertia - sign * safe.momentum[a]));
    }
  }
  return share;
}

/// For the gas that leaves side n of an ideal gas.
MHD_INLINE Lanes share_for_front(const RiemannRow& sharp, const RiemannRow& safe, int i, size_t n,
                                 const Side& cell, const Side& other, const Lanes& steep) {
  const double outward = n == 0 ? 1 : -1;
  const double* face = (n == 0 ? sharp.left : sharp.right) + i;
  const auto sound_of = [&](const Lanes& p, const Lanes& rho) {
    return sqrt(safe.model.gamma * p / rho);
  };
  const Lanes sound = sound_of(cell.gas.p, cell.inertia);
  const Lanes rise = outward * (get(face, side_slot::vn) - cell.gas.vn) +
                     3.0 * (sound_of(get(face, side_slot::p), get(face, side_slot::rho)) - sound);
  const Lanes supersonic = min(max(outward * cell.gas.vn / sound - 1.0, Lanes(0.0)), Lanes(1.0));
  const Lanes falling =
      max(1.0 - kFrontContrast * max(other.gas.p / cell.gas.p, other.gas.rho / cell.gas.rho),
          Lanes(0.0)) *
      max(supersonic, steep);
  const auto leaving = [&](const RiemannRow& row) {
    return max(outward * get(row.flux + i, flux_slot::mass), Lanes(0.0));
  };
  const Lanes margin = (kSubsonicRise + supersonic * (kSupersonicRise - kSubsonicRise)) * sound;
  return share_for(leaving(sharp) * (margin - falling * rise), leaving(safe) * margin);
}

/// The gas that leaves side n differs from its cell's concentration one way, and so U* does the
/// other way. It differs no more than the face as long as it has more mass than has left.
MHD_INLINE void limit_tracers(const RiemannRow& sharp, const RiemannRow& safe, int i, size_t n,
                              const Lanes& way, const Outcome& left_over, const Lanes& steep,
                              int first_tracer) {
  const Lanes mass = get(sharp.flux + i, flux_slot::mass);
  const Lanes gone = -way * mass;
  const Lanes share = choose(gone > max(left_over.rho, Lanes(0.0)),
                             min(1.0 - left_over.rho / gone, steep), Lanes(0.0));
  for (int tracer = 0; tracer < safe.model.tracers; ++tracer) {
    const int slot = safe.first_carried_flux - safe.model.tracers + tracer;
    const Lanes own = get(sharp.flux + i, slot);
    const Lanes plain = mass * get((n == 0 ? safe.left : safe.right) + i, first_tracer + tracer);
    store_where(share > Lanes(0.0), sharp.flux + i + slot * kPitch, own + share * (plain - own));
  }
}

}  // namespace

[[gnu::flatten]] bool mark_contrasts(const RiemannRow& row,
                                     const std::array<const double*, 2>& cells, int first,
                                     int share_slot, double* shares) {
  bool any = false;
  for (const int i : row) {
    const Lanes dense = max(load(cells[0] + i), load(cells[1] + i));
    const Lanes thin = min(load(cells[0] + i), load(cells[1] + i));
    const LaneMask real = row.inside(i) && !first_lanes(first - row.start[0] - i);
    if (!anywhere(real && dense > kFrontContrast * thin)) continue;
    LaneMask chosen = is_steep(dense, thin);
    for (size_t n = 0; row.model.ideal && n < 2; ++n) {
      const auto own = [&](int slot) { return get(cells[n] + i, slot); };
      const auto on_face = [&](int slot) { return get((n == 0 ? row.left : row.right) + i, slot); };
      const double outward = n == 0 ? 1 : -1;
      const Lanes speed = outward * own(cell_slot::v + row.axis);
      const Lanes p = own(cell_slot::p);
      const Lanes inertia =
          own(cell_slot::rho) +
          (share_slot > 0 ? on_face(side_slot::rho) * (1.0 - on_face(share_slot)) : 0.0);
      const LaneMask falls = own(cell_slot::rho) > kFrontContrast * thin &&
                             p > kFrontContrast * get(cells[1 - n] + i, cell_slot::p);
      // Behind a shock, both parts of the invariant fall toward the face.
      const LaneMask rises = outward * on_face(side_slot::vn) > kTie * speed ||
                             on_face(side_slot::p) * inertia > kTie * p * on_face(side_slot::rho);
      chosen = chosen || (falls && rises && inertia * speed * abs(speed) > row.model.gamma * p);
    }
    chosen = chosen && real;
    if (!anywhere(chosen)) continue;
    if (!std::exchange(any, true)) fill_row(shares, row.count, 0);
    store(shares + i, choose(chosen, dense / thin, Lanes(0.0)));
  }
  return any;
}

[[gnu::flatten]] void keep_needed_shares(const RiemannRow& sharp, const RiemannRow& safe,
                                         int first_tracer, int share_slot, double* shares) {
  for (const int i : safe) {
    const std::array cells{side_of(safe, 0, i, share_slot), side_of(safe, 1, i, share_slot)};
    const Lanes per_signal =
        1.0 / max(abs(cells[0].gas.vn) + cells[0].fast, abs(cells[1].gas.vn) + cells[1].fast);
    // The cells are those of the stage's origin, and the contrast that of the state that gave the
    // fluxes.
    const Lanes steep = max(1.0 - mild_share(load(shares + i), 1.0), Lanes(0.0));
    Lanes share = 0.0;
    for (size_t n = 0; n < 2; ++n) {
      const Lanes way = n == 0 ? -per_signal : per_signal;
      if (anywhere(steep > Lanes(0.0))) {
        const Outcome high = outcome_of(sharp, i, cells[n], way);
        share = max(share, min(steep, share_for_cell(high, outcome_of(safe, i, cells[n], way),
                                                     cells[n], cells[1 - n])));
        limit_tracers(sharp, safe, i, n, way, high, steep, first_tracer);
      }
      if (safe.model.ideal && anywhere(cells[n].gas.p > kFrontContrast * cells[1 - n].gas.p))
        share = max(share, share_for_front(sharp, safe, i, n, cells[n], cells[1 - n], steep));
    }
    store(shares + i, choose(load(shares + i) > Lanes(0.0), share, Lanes(0.0)));
  }
}

}  // namespace mhd
