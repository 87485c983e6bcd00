#include "terms/flow/riemann_rows.hpp"

#include "base/dispatch.hpp"
#include "base/prefetch.hpp"
#include "physics/edge_emf.hpp"
#include "physics/roe.hpp"
#include "physics/three_waves.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {
namespace {

/// Where the slots of the gas and the tangential field lie.
using Slots = std::array<int, side_slot::bn>;

MHD_INLINE Lanes fast_of(const double* cell, int slot, const Lanes& normal_field) {
  return FastBound<Lanes>{get(cell, slot), get(cell, slot + 1)}.along(normal_field);
}

template <Eos Gas>
using FaceOf = std::conditional_t<Gas == Eos::barotropic, BarotropicFace<Lanes>,
                                  Face<Lanes, Gas == Eos::ideal>>;

template <Eos Gas>
MHD_INLINE FaceOf<Gas> load_face(const RiemannRow& row, const Slots& slots, int i,
                                 const Lanes& normal_field, double heat_capacity) {
  using namespace side_slot;
  constexpr bool kIdeal = Gas == Eos::ideal;
  std::array<Lanes, 2> sound{row.sound_squared, row.sound_squared};
  if (Gas == Eos::isothermal && row.sound_squared <= 0) {
    sound = {get(row.left + i, slots[p]), get(row.right + i, slots[p])};
    if (row.sound_squared == 0) sound[0] = sound[1] = 0.5 * (sound[0] + sound[1]);
  }
  const auto side = [&](const double* at, const Lanes& sound_squared) -> Primitive<Lanes> {
    return {get(at, rho),
            get(at, slots[vn]),
            get(at, slots[vt]),
            get(at, slots[vb]),
            get(at, slots[bt]),
            get(at, slots[bb]),
            Gas != Eos::isothermal ? get(at, slots[p]) : sound_squared * get(at, rho)};
  };
  const Face<Lanes, kIdeal> face{side(row.left + i, sound[0]), side(row.right + i, sound[1]),
                                 normal_field, kIdeal ? row.model.gamma : 1, heat_capacity};
  if constexpr (Gas == Eos::barotropic) {
    BarotropicFace<Lanes> own{face, load(row.cell_sound[0] + i), load(row.cell_sound[1] + i)};
    own.bound_pressures();
    return own;
  } else {
    return face;
  }
}

/// The normal field and psi form a linear system of their own (Dedner et al. 2002, eq. 42).
MHD_INLINE Lanes solve_cleaning(const RiemannRow& row, int i) {
  const double speed = row.cleaning_speed;
  const Lanes bl = get(row.left + i, row.slot(side_slot::bn));
  const Lanes br = get(row.right + i, row.slot(side_slot::bn));
  const Lanes pl = get(row.left + i, row.slot(side_slot::psi));
  const Lanes pr = get(row.right + i, row.slot(side_slot::psi));
  const Lanes normal = 0.5 * (bl + br) - (0.5 / speed) * (pr - pl);
  put(row.flux + i, flux_slot::bn, 0.5 * (pl + pr) - (0.5 * speed) * (br - bl));
  put(row.flux + i, flux_slot::psi, (speed * speed) * normal);
  return normal;
}

template <Emf Scheme, bool Ideal>
MHD_INLINE void store_for_edges(double* edge, const Face<Lanes, Ideal>& face, const Fan<Lanes>& fan,
                                const Lanes& mass_flux) {
  if constexpr (Scheme == Emf::uct_contact) {
    put(edge, edge_slot::upwind_weight, contact_upwind_weight(face, fan, mass_flux));
  } else {
    const auto uct = Scheme == Emf::uct_hll ? uct_hll(fan) : uct_hlld(face, fan);
    put(edge, edge_slot::upwind_weight, uct.upwind_weight);
    put(edge, edge_slot::d_left, uct.d_left);
    put(edge, edge_slot::d_right, uct.d_right);
    // Mignone & Del Zanna (2021), eq. 29.
    const HllWeights<Lanes> w = hll_weights(fan);
    put(edge, edge_slot::vt, w.left * face.left.vt + w.right * face.right.vt);
    put(edge, edge_slot::vb, w.left * face.left.vb + w.right * face.right.vb);
    put(edge, edge_slot::bn, face.bn);
  }
}

template <bool Ideal>
MHD_INLINE void store_flux(double* flux, double* induction, const Conserved<Lanes>& f) {
  put(flux, flux_slot::mass, f.mass);
  put(flux, flux_slot::momentum, f.mn);
  put(flux, flux_slot::momentum + 1, f.mt);
  put(flux, flux_slot::momentum + 2, f.mb);
  if constexpr (Ideal) put(flux, flux_slot::energy, f.energy);
  put(induction, 0, f.bt);
  put(induction, 1, f.bb);
}

/// A carried density crosses a face as the solver's mass does. One that stands for the pressure so
/// stays uniform at a contact.
template <Riemann Solver, class Problem>
MHD_INLINE Lanes carried_flux(const RiemannRow& row, int i, int slot, const Problem& face,
                              const Fan<Lanes>& fan) {
  const Lanes left = get(row.left + i, slot);
  const Lanes right = get(row.right + i, slot);
  if constexpr (Solver == Riemann::hll)
    return hll_weights(fan).flux(left * face.left.vn, right * face.right.vn, left, right);
  const Lanes mass = get(row.flux + i, flux_slot::mass);
  const LaneMask rightward = mass > Lanes(0.0);
  return mass * (choose(rightward, left, right) / choose(rightward, face.left.rho, face.right.rho));
}

/// Roe's linear waves push the gas at the jump in pressure over its impedance. From dense gas into
/// thin, that can be far faster than any signal, and the field that it sweeps up then grows in each
/// step. From twice the fan's speed on, the flux turns into HLL's.
template <class Problem>
MHD_INLINE Conserved<Lanes> bounded_roe(const Problem& face, const Fan<Lanes>& fan) {
  const Conserved<Lanes> sharp = roe(face);
  const Lanes push = square(face.right.p - face.left.p);
  const Lanes onset = face.left.rho * face.right.rho * square(0.5 * square(fan.right - fan.left));
  const LaneMask strong = push > onset;
  if (!anywhere(strong)) return sharp;
  const Lanes share = min(sqrt(push / onset) - 1.0, Lanes(1.0));
  return combine([&](const Lanes& own,
                     const Lanes& safe) { return choose(strong, own + share * (safe - own), own); },
                 sharp, hll(face, fan));
}

/// A solver is one long chain of divisions and roots, of which the processor overlaps little. Cut
/// into short passes over the row, several vectors are in flight at once.
template <Riemann Solver, Emf Scheme, Eos Gas>
[[gnu::noinline]] MHD_KERNEL void solve_row(const RiemannRow& given) {
  constexpr bool kIdeal = Gas == Eos::ideal;
  const RiemannRow row = given;
  const double heat_capacity = row.model.heat_capacity();
  std::array<double, kMostVectors * kLanes> cleaned;
  const double* normal_field = Scheme == Emf::none ? cleaned.data() : row.normal_field;
  if constexpr (Scheme == Emf::none) {
    for (const int i : row) store(&cleaned[i], solve_cleaning(row, i));
  }
  Slots slots;
  for (int n = 0; n < side_slot::bn; ++n)
    slots[n] = Solver == Riemann::three_waves ? row.slot(n) : n;
  // Each long pass prefetches its quarters of the rows, so that memory is busy all the time.
  const auto pass_with = [&](size_t first_quarter, size_t end_quarter, const auto& body) {
    const size_t first = row.prefetch.size() * first_quarter / 4;
    const auto streams = row.prefetch.subspan(first, row.prefetch.size() * end_quarter / 4 - first);
    for (const int i : row) {
      if (first_quarter < end_quarter && i % kRowAlignment == 0) {
        for (const double* ahead : streams) prefetch<2>(ahead + i);
      }
      body(load_face<Gas>(row, slots, i, load(normal_field + i), heat_capacity), i,
           static_cast<size_t>(i) / kLanes);
    }
  };
  const auto pass = [&](const auto& body) { pass_with(0, 0, body); };
  using Problem = FaceOf<Gas>;

  std::array<Fan<Lanes>, kMostVectors> fans;
  if constexpr (Solver != Riemann::three_waves)
    pass_with(0, 1, [&](const Problem& face, int, size_t n) { fans[n] = outer_speeds(face); });

  double* induction = Scheme == Emf::none ? row.flux + flux_slot::induction * kPitch : row.edge;
  const auto for_edges = [&](const Problem& face, int i, size_t n, const Lanes& mass) {
    if constexpr (Scheme != Emf::none) store_for_edges<Scheme>(row.edge + i, face, fans[n], mass);
  };
  const auto finish = [&](const auto& solve) {
    // A cheap solver leaves room in its pass for the edges.
    constexpr bool kAtOnce = Solver == Riemann::hll || Solver == Riemann::three_waves;
    pass_with(Solver == Riemann::hlld ? 2 : 1, 4, [&](const Problem& face, int i, size_t n) {
      const Conserved<Lanes> flux = solve(face, n);
      if constexpr (kAtOnce) for_edges(face, i, n, flux.mass);
      store_flux<kIdeal>(row.flux + i, induction + i, flux);
    });
    if constexpr (!kAtOnce)
      pass([&](const Problem& face, int i, size_t n) {
        for_edges(face, i, n, get(row.flux + i, flux_slot::mass));
      });
  };
  if constexpr (Solver == Riemann::hlld) {
    std::array<StarRegion<Lanes>, kMostVectors> regions;
    pass([&](const Problem& face, int, size_t n) { regions[n].middle = contact(face, fans[n]); });
    pass_with(1, 2, [&](const Problem& face, int, size_t n) {
      find_star_states(face, fans[n], regions[n]);
    });
    finish([&](const Problem& face, size_t n) { return hlld(face, fans[n], regions[n]); });
  } else if constexpr (Solver == Riemann::three_waves) {
    std::array<Contact<Lanes>, kMostVectors> contacts;
    pass_with(0, 1, [&](const Problem& face, int i, size_t n) {
      fans[n] = wide_fan(face, max(fast_of(row.left + i, row.fast_slot, face.bn),
                                   fast_of(row.right + i, row.fast_slot, face.bn)));
      contacts[n] = contact_without_tension(face, fans[n]);
    });
    finish([&](const Problem& face, size_t n) { return three_waves(face, fans[n], contacts[n]); });
  } else {
    finish([&](const Problem& face, size_t n) {
      return Solver == Riemann::hll ? hll(face, fans[n]) : bounded_roe(face, fans[n]);
    });
  }
  for (int c = 0; c < row.carried; ++c) {
    pass([&, slot = row.slot(row.first_carried + c)](const Problem& face, int i, size_t n) {
      put(row.flux + i, row.first_carried_flux + c,
          carried_flux<Solver>(row, i, slot, face, fans[n]));
    });
  }
}

}  // namespace

void solve(Riemann solver, Emf emf, const RiemannRow& row) {
  const Eos eos = row.model.ideal                  ? Eos::ideal
                  : row.model.barotrope != nullptr ? Eos::barotropic
                                                   : Eos::isothermal;
  dispatch<Riemann::hlld, Riemann::three_waves, Riemann::hll, Riemann::roe>(solver, [&](auto s) {
    dispatch<Emf::uct_contact, Emf::uct_hll, Emf::uct_hlld, Emf::none>(emf, [&](auto e) {
      dispatch<Eos::ideal, Eos::isothermal, Eos::barotropic>(eos, [&](auto gas) {
        solve_row<decltype(s)::value, decltype(e)::value, decltype(gas)::value>(row);
      });
    });
  });
}

}  // namespace mhd
