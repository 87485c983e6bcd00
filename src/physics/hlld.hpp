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

template <class T, bool Ideal>
MHD_INLINE Contact<T> contact(const Face<T, Ideal>& face, const Fan<T>& fan) {
  const Primitive<T>& l = face.left;
  const Primitive<T>& r = face.right;
  const T ml = l.rho * (fan.left - l.vn);
  const T mr = r.rho * (fan.right - r.vn);
  const T pl = total_pressure(l, face.bn);
  const T pr = total_pressure(r, face.bn);
  const T speed = ((mr * r.vn - ml * l.vn) + (pl - pr)) / (mr - ml);
  return {speed, 0.5 * ((pl + pr) + (ml * (speed - l.vn) + mr * (speed - r.vn))), ml, mr};
}

/// The state between a fast wave and the Alfven wave behind it (eqs 43 to 47).
template <class T>
struct StarState {
  Primitive<T> w;
  T root_rho;
  /// 1/(S - S_M).
  T inverse_gap;
};

template <class T>
MHD_INLINE StarState<T> star_state(const Primitive<T>& w, const T& bn, const T& wave,
                                   const T& through, const T& middle) {
  const T gap = wave - middle;
  const T resonance = through * gap - square(bn);
  // Where the two waves coincide, the tangential parts jump at the Alfven wave alone.
  const auto distinct = abs(resonance) > 1e-6 * square(bn);
  const T divisor = choose(distinct, resonance, square(bn));
  const T inverse_both = 1.0 / (gap * divisor);
  const T inverse_gap = inverse_both * divisor;
  const T kick = choose(distinct, (middle - w.vn) * (inverse_both * gap), T(0.0));
  const T shear = bn * kick;
  const T squeeze = 1.0 + through * kick;
  const T rho = through * inverse_gap;
  return {
      {rho, middle, w.vt - shear * w.bt, w.vb - shear * w.bb, squeeze * w.bt, squeeze * w.bb, w.p},
      sqrt(rho),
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
  const Primitive<T> outer = choose(from_left, face.left, face.right);
  const Primitive<T> star = choose(from_left, l.w, r.w);
  const T wave = choose(from_left, fan.left, fan.right);
  const T root_rho = choose(from_left, l.root_rho, r.root_rho);

  // Between the Alfven waves (eqs 59 to 62).
  const auto between = abs(middle.speed) * root_rho < abs(bn);
  const T sign = choose(bn < T(0.0), T(-1.0), T(1.0));
  const T share = 1.0 / (l.root_rho + r.root_rho);
  const T signed_product = sign * (l.root_rho * r.root_rho);
  const auto velocity = [&](const T& vl, const T& vr, const T& bl, const T& br) {
    return share * ((l.root_rho * vl + r.root_rho * vr) + sign * (br - bl));
  };
  const auto field = [&](const T& vl, const T& vr, const T& bl, const T& br) {
    return share * ((l.root_rho * br + r.root_rho * bl) + signed_product * (vr - vl));
  };
  Primitive<T> inner = star;
  inner.vt = choose(between, velocity(l.w.vt, r.w.vt, l.w.bt, r.w.bt), star.vt);
  inner.vb = choose(between, velocity(l.w.vb, r.w.vb, l.w.bb, r.w.bb), star.vb);
  inner.bt = choose(between, field(l.w.vt, r.w.vt, l.w.bt, r.w.bt), star.bt);
  inner.bb = choose(between, field(l.w.vb, r.w.vb, l.w.bb, r.w.bb), star.bb);

  const T outer_pressure = total_pressure(outer, bn);
  const T outer_energy = total_energy(outer, face);
  const T star_vb = velocity_dot_field(star, bn);
  const T star_energy =
      choose(from_left, l.inverse_gap, r.inverse_gap) *  // eq. 48
      ((wave - outer.vn) * outer_energy - outer_pressure * outer.vn +
       middle.total_pressure * middle.speed + bn * (velocity_dot_field(outer, bn) - star_vb));
  const T inner_energy = star_energy + choose(from_left, -sign, sign) * root_rho *  // eq. 63
                                           (star_vb - velocity_dot_field(inner, bn));

  const auto supersonic = (fan.left >= T(0.0)) || (fan.right <= T(0.0));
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
