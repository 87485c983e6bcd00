// The five-wave solver of Miyoshi & Kusano (2005). An isothermal gas takes the same waves without
// their energy. One density across the whole fan (Mignone 2007) would push the field by the jump in
// density instead of total pressure, which lets noise grow in three dimensions.
#pragma once

#include "physics/gas.hpp"

namespace mhd {

/// What holds between the two fast waves.
template <class T>
struct Contact {
  T speed, total_pressure;
  /// rho (S - vn): the mass flux through each fast wave.
  T through_left, through_right;
};

/// Between these two total pressures.
template <class T, bool Ideal>
MHD_INLINE Contact<T> contact(const Face<T, Ideal>& face, const Fan<T>& fan, const T& pl,
                              const T& pr) {
  const Primitive<T>& l = face.left;
  const Primitive<T>& r = face.right;
  const T ml = l.rho * (fan.left - l.vn);
  const T mr = r.rho * (fan.right - r.vn);
  const T speed = ((mr * r.vn - ml * l.vn) + (pl - pr)) / (mr - ml);
  return {speed, 0.5 * (plus_product(pl, ml, speed - l.vn) + plus_product(pr, mr, speed - r.vn)),
          ml, mr};
}

template <class T, bool Ideal>
MHD_INLINE Contact<T> contact(const Face<T, Ideal>& face, const Fan<T>& fan) {
  return contact(face, fan, total_pressure(face.left, face.bn),
                 total_pressure(face.right, face.bn));
}

/// The state between a fast wave and the Alfven wave behind it (eqs 43 to 47).
template <class T>
struct StarState {
  T vt, vb, bt, bb, root_rho;
  /// 1/(S - S_M).
  T inverse_gap;
};

template <class T>
MHD_INLINE StarState<T> star_state(const Primitive<T>& w, const T& bn, const T& wave,
                                   const T& through, const T& middle) {
  const T gap = wave - middle;
  const T resonance = plus_product(-square(bn), through, gap);
  // Where the two waves coincide, the tangential parts jump at the Alfven wave alone.
  const auto distinct = abs(resonance) > 1e-6 * square(bn);
  const T divisor = choose(distinct, resonance, square(bn));
  const T inverse_both = 1.0 / (gap * divisor);
  const T inverse_gap = inverse_both * divisor;
  const T kick = choose(distinct, (middle - w.vn) * gap, T(0.0)) * inverse_both;
  const T shear = bn * kick;
  const T squeeze = plus_product(T(1.0), through, kick);
  return {minus_product(w.vt, shear, w.bt),
          minus_product(w.vb, shear, w.bb),
          squeeze * w.bt,
          squeeze * w.bb,
          sqrt(through * inverse_gap),
          inverse_gap};
}

template <class T>
MHD_INLINE Primitive<T> choose(const auto& condition, const Primitive<T>& a,
                               const Primitive<T>& b) {
  return {choose(condition, a.rho, b.rho), choose(condition, a.vn, b.vn),
          choose(condition, a.vt, b.vt),   choose(condition, a.vb, b.vb),
          choose(condition, a.bt, b.bt),   choose(condition, a.bb, b.bb),
          choose(condition, a.p, b.p)};
}

/// The states behind the two fast waves.
template <class T>
struct StarRegion {
  Contact<T> middle;
  StarState<T> left, right;
};

/// Completes a region whose contact is known.
template <class T, bool Ideal>
MHD_INLINE void find_star_states(const Face<T, Ideal>& face, const Fan<T>& fan,
                                 StarRegion<T>& region) {
  const Contact<T>& middle = region.middle;
  region.left = star_state(face.left, face.bn, fan.left, middle.through_left, middle.speed);
  region.right = star_state(face.right, face.bn, fan.right, middle.through_right, middle.speed);
}

/// Finds the state that lies on the face and takes its flux, which equals the sum of jumps that
/// the paper writes and needs one flux instead of five.
template <class T, bool Ideal>
MHD_INLINE Conserved<T> hlld(const Face<T, Ideal>& face, const Fan<T>& fan,
                             const StarRegion<T>& region) {
  const T& bn = face.bn;
  const Contact<T>& middle = region.middle;
  const StarState<T>& l = region.left;
  const StarState<T>& r = region.right;

  const auto from_left = middle.speed >= T(0.0);
  const auto near = [&](T StarState<T>::*part) { return choose(from_left, l.*part, r.*part); };
  const Primitive<T> outer = choose(from_left, face.left, face.right);
  const T ahead = choose(from_left, fan.left, fan.right) - outer.vn;
  const T inverse_gap = near(&StarState<T>::inverse_gap);
  const T root_rho = near(&StarState<T>::root_rho);
  const Primitive<T> star{outer.rho * ahead * inverse_gap,
                          middle.speed,
                          near(&StarState<T>::vt),
                          near(&StarState<T>::vb),
                          near(&StarState<T>::bt),
                          near(&StarState<T>::bb),
                          outer.p};

  // Between the Alfven waves (eqs 59 to 62).
  const auto between = abs(middle.speed) * root_rho < abs(bn);
  const T sign = choose(bn < T(0.0), T(-1.0), T(1.0));
  const T share = 1.0 / (l.root_rho + r.root_rho);
  const T signed_product = sign * (l.root_rho * r.root_rho);
  const auto velocity = [&](const T& vl, const T& vr, const T& bl, const T& br) {
    return share * plus_product(l.root_rho * vl + r.root_rho * vr, sign, br - bl);
  };
  const auto field = [&](const T& vl, const T& vr, const T& bl, const T& br) {
    return share * plus_product(l.root_rho * br + r.root_rho * bl, signed_product, vr - vl);
  };
  Primitive<T> inner = star;
  inner.vt = choose(between, velocity(l.vt, r.vt, l.bt, r.bt), star.vt);
  inner.vb = choose(between, velocity(l.vb, r.vb, l.bb, r.bb), star.vb);
  inner.bt = choose(between, field(l.vt, r.vt, l.bt, r.bt), star.bt);
  inner.bb = choose(between, field(l.vb, r.vb, l.bb, r.bb), star.bb);

  const T outer_pressure = total_pressure(outer, bn);
  const T outer_energy = total_energy(outer, face);
  const T star_vb = velocity_dot_field(star, bn);
  const T work = plus_product(minus_product(ahead * outer_energy, outer_pressure, outer.vn),
                              middle.total_pressure, middle.speed);
  const T star_energy =
      inverse_gap * plus_product(work, bn, velocity_dot_field(outer, bn) - star_vb);  // eq. 48
  const T inner_energy =
      plus_product(star_energy, choose(from_left, -sign, sign) * root_rho,  // eq. 63
                   star_vb - velocity_dot_field(inner, bn));

  const auto supersonic = (fan.left >= T(0.0)) || (fan.right <= T(0.0));
  if (!anywhere(supersonic)) return flux(inner, bn, middle.total_pressure, inner_energy);
  return flux(choose(supersonic, outer, inner), bn,
              choose(supersonic, outer_pressure, middle.total_pressure),
              choose(supersonic, outer_energy, inner_energy));
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> hlld(const Face<T, Ideal>& face, const Fan<T>& fan) {
  StarRegion<T> region{contact(face, fan), {}, {}};
  find_star_states(face, fan, region);
  return hlld(face, fan, region);
}

}  // namespace mhd
