#include "terms/flow/riemann_rows.hpp"

#include "base/dispatch.hpp"
#include "physics/edge_emf.hpp"
#include "physics/roe.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {
namespace {

template <bool Ideal>
MHD_INLINE Face<Lanes, Ideal> load_face(const RiemannRow& row, int i, const Lanes& normal_field,
                                        double heat_capacity) {
  using namespace side_slot;
  Lanes sound_squared = row.sound_squared;
  if (!Ideal && row.sound_squared == 0) {
    sound_squared = 0.5 * (get(row.left + i, p) + get(row.right + i, p));
  }
  const auto side = [&](const double* at) -> Primitive<Lanes> {
    return {get(at, rho),
            get(at, vn),
            get(at, vt),
            get(at, vb),
            get(at, bt),
            get(at, bb),
            Ideal ? get(at, p) : sound_squared * get(at, rho)};
  };
  return {side(row.left + i), side(row.right + i), normal_field, Ideal ? row.model.gamma : 1,
          heat_capacity};
}

/// The normal field and psi form a linear system of their own (Dedner et al. 2002, eq. 42).
MHD_INLINE Lanes solve_cleaning(const RiemannRow& row, int i) {
  const double speed = row.cleaning_speed;
  const Lanes bl = get(row.left + i, side_slot::bn);
  const Lanes br = get(row.right + i, side_slot::bn);
  const Lanes pl = get(row.left + i, side_slot::psi);
  const Lanes pr = get(row.right + i, side_slot::psi);
  const Lanes normal = 0.5 * (bl + br) - (0.5 / speed) * (pr - pl);
  put(row.flux + i, flux_slot::bn, 0.5 * (pl + pr) - (0.5 * speed) * (br - bl));
  put(row.flux + i, flux_slot::psi, (speed * speed) * normal);
  return normal;
}

template <Emf Scheme, bool Ideal>
MHD_INLINE void store_for_edges(double* edge, const Face<Lanes, Ideal>& face, const Fan<Lanes>& fan,
                                const Lanes& mass_flux) {
  if constexpr (Scheme == Emf::uct_contact) {
    put(edge, edge_slot::lean, contact_lean(face, fan, mass_flux));
  } else {
    const auto uct = Scheme == Emf::uct_hll ? uct_hll(fan) : uct_hlld(face, fan);
    put(edge, edge_slot::lean, uct.lean);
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

/// The adiabat crosses a face as the solver's mass does, so a contact keeps its uniform pressure.
template <Riemann Solver>
MHD_INLINE Lanes adiabat_flux(const RiemannRow& row, int i, const Face<Lanes, true>& face,
                              const Fan<Lanes>& fan) {
  const Lanes left = get(row.left + i, row.adiabat);
  const Lanes right = get(row.right + i, row.adiabat);
  if constexpr (Solver == Riemann::hll)
    return hll_weights(fan).flux(left * face.left.vn, right * face.right.vn, left, right);
  const Lanes mass = get(row.flux + i, flux_slot::mass);
  const LaneMask rightward = mass > Lanes(0.0);
  return mass * (choose(rightward, left, right) / choose(rightward, face.left.rho, face.right.rho));
}

/// Roe's linear waves push the gas at the jump in pressure over its impedance. From dense gas into
/// thin, that can be far faster than any signal, and the field that it sweeps up then grows in each
/// step. From twice the fan's speed on, the flux turns into HLL's.
template <bool Ideal>
MHD_INLINE Conserved<Lanes> bounded_roe(const Face<Lanes, Ideal>& face, const Fan<Lanes>& fan) {
  const Conserved<Lanes> sharp = roe(face);
  const Lanes push = square(face.right.p - face.left.p);
  const Lanes onset = face.left.rho * face.right.rho * square(0.5 * square(fan.right - fan.left));
  const LaneMask strong = push > onset;
  if (!xsimd::any(strong)) return sharp;
  const Lanes share = min(sqrt(push / onset) - 1.0, Lanes(1.0));
  return combine([&](const Lanes& own,
                     const Lanes& safe) { return choose(strong, own + share * (safe - own), own); },
                 sharp, hll(face, fan));
}

/// A solver is one long chain of divisions and roots, of which the processor overlaps little. Cut
/// into short passes over the row, several vectors are in flight at once.
template <Riemann Solver, Emf Scheme, bool Ideal>
[[gnu::flatten]] void solve_row(const RiemannRow& given) {
  const RiemannRow row = given;
  const double heat_capacity = row.model.heat_capacity();
  constexpr size_t kVectors = kPitch / kLanes;
  std::array<double, kPitch> cleaned;
  const double* normal_field = Scheme == Emf::none ? cleaned.data() : row.normal_field;
  for (int i = 0; Scheme == Emf::none && i < row.count; i += kLanes)
    store(&cleaned[i], solve_cleaning(row, i));
  const auto pass = [&](const auto& body) {
    for (int i = 0; i < row.count; i += kLanes) {
      body(load_face<Ideal>(row, i, load(normal_field + i), heat_capacity), i,
           static_cast<size_t>(i) / kLanes);
    }
  };
  using Problem = Face<Lanes, Ideal>;

  std::array<Fan<Lanes>, kVectors> fans;
  pass([&](const Problem& face, int i, size_t n) {
    if (i % kRowAlignment == 0) {
      for (const double* ahead : row.prefetch) __builtin_prefetch(ahead + i, 0, 2);
    }
    fans[n] = outer_speeds(face);
  });

  double* induction = Scheme == Emf::none ? row.flux + flux_slot::induction * kPitch : row.edge;
  if constexpr (Solver == Riemann::hlld) {
    std::array<StarRegion<Lanes>, kVectors> regions;
    pass([&](const Problem& face, int, size_t n) { regions[n].middle = contact(face, fans[n]); });
    pass([&](const Problem& face, int, size_t n) { find_star_states(face, fans[n], regions[n]); });
    pass([&](const Problem& face, int i, size_t n) {
      store_flux<Ideal>(row.flux + i, induction + i, hlld(face, fans[n], regions[n]));
    });
  } else {
    pass([&](const Problem& face, int i, size_t n) {
      store_flux<Ideal>(row.flux + i, induction + i,
                        Solver == Riemann::hll ? hll(face, fans[n]) : bounded_roe(face, fans[n]));
    });
  }
  if constexpr (Ideal) {
    if (row.adiabat > 0) {
      pass([&](const Problem& face, int i, size_t n) {
        put(row.flux + i, row.adiabat_flux, adiabat_flux<Solver>(row, i, face, fans[n]));
      });
    }
  }
  if constexpr (Scheme != Emf::none) {
    pass([&](const Problem& face, int i, size_t n) {
      store_for_edges<Scheme>(row.edge + i, face, fans[n], get(row.flux + i, flux_slot::mass));
    });
  }
}

}  // namespace

RiemannKernel riemann_kernel(Riemann solver, Emf emf, bool ideal) {
  return dispatch<Riemann::hll, Riemann::hlld, Riemann::roe>(solver, [&](auto s) {
    return dispatch<Emf::uct_hll, Emf::uct_hlld, Emf::uct_contact, Emf::none>(emf, [&](auto e) {
      constexpr Riemann kSolver = decltype(s)::value;
      constexpr Emf kScheme = decltype(e)::value;
      return ideal ? solve_row<kSolver, kScheme, true> : solve_row<kSolver, kScheme, false>;
    });
  });
}

}  // namespace mhd
