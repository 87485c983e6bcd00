// The gas on the two sides of a face, and what all Riemann solvers share. Everything is a template
// on the number type T, which is `double` or `Lanes`.
#pragma once

#include "base/fused.hpp"

namespace mhd {

/// In the frame of a face: n is normal to it, and t and b lie in it.
template <class T>
struct Primitive {
  T rho, vn, vt, vb, bt, bb, p;
};

/// Conserved quantities, or their fluxes. `energy` has no meaning for an isothermal gas.
template <class T>
struct Conserved {
  T mass, mn, mt, mb, bt, bb, energy;
};

template <class T, class Function>
MHD_INLINE Conserved<T> combine(const Function& f, const Conserved<T>& a, const auto&... more) {
  return {f(a.mass, more.mass...),    f(a.mn, more.mn...), f(a.mt, more.mt...),
          f(a.mb, more.mb...),        f(a.bt, more.bt...), f(a.bb, more.bb...),
          f(a.energy, more.energy...)};
}

/// A Riemann problem. For an isothermal gas (`Ideal` false), gamma is 1 and p = c^2 rho.
template <class T, bool Ideal>
struct Face {
  Primitive<T> left, right;
  T bn;
  double gamma;
  /// 1/(gamma - 1), the internal energy for each unit of pressure.
  double heat_capacity;
};

/// A barotropic gas has no energy either, but any pressure, and a sound speed apart from that.
template <class T>
struct BarotropicFace : Face<T, false> {
  T sound_squared_left, sound_squared_right;

  /// Beside a jump, a limiter can take the density off a side and leave it the pressure, which
  /// would push next to no mass to any speed. No two true states differ by more than is left here.
  MHD_INLINE void bound_pressures() {
    const T steepest = max(sound_squared_left, sound_squared_right);
    Primitive<T>& l = this->left;
    Primitive<T>& r = this->right;
    const T most_right = plus_product(l.p, steepest, r.rho);
    l.p = min(l.p, plus_product(r.p, steepest, l.rho));
    r.p = min(r.p, most_right);
  }
};

template <class T>
MHD_INLINE T total_pressure(const Primitive<T>& w, const T& bn) {
  return plus_product(w.p, 0.5, square(bn) + (square(w.bt) + square(w.bb)));
}

template <class T>
MHD_INLINE T velocity_dot_field(const Primitive<T>& w, const T& bn) {
  return plus_product(w.vt * w.bt + w.vb * w.bb, w.vn, bn);
}

template <class T, bool Ideal>
MHD_INLINE T total_energy(const Primitive<T>& w, const Face<T, Ideal>& face) {
  const T speed_squared = plus_product(square(w.vt) + square(w.vb), w.vn, w.vn);
  const T field_squared = square(face.bn) + (square(w.bt) + square(w.bb));
  return plus_product(w.p * face.heat_capacity, 0.5,
                      plus_product(field_squared, w.rho, speed_squared));
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> conserved(const Primitive<T>& w, const Face<T, Ideal>& face) {
  return {w.rho, w.rho * w.vn, w.rho * w.vt, w.rho * w.vb, w.bt, w.bb, total_energy(w, face)};
}

/// The flux of a state whose total pressure and energy are given, as in HLLD's inner states.
template <class T>
MHD_INLINE Conserved<T> flux(const Primitive<T>& w, const T& bn, const T& pressure,
                             const T& energy) {
  const T mass = w.rho * w.vn;
  return {mass,
          plus_product(pressure, mass, w.vn) - square(bn),
          minus_product(mass * w.vt, bn, w.bt),
          minus_product(mass * w.vb, bn, w.bb),
          w.vn * w.bt - bn * w.vt,
          w.vn * w.bb - bn * w.vb,
          minus_product((energy + pressure) * w.vn, bn, velocity_dot_field(w, bn))};
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> flux(const Primitive<T>& w, const Face<T, Ideal>& face) {
  return flux(w, face.bn, total_pressure(w, face.bn), total_energy(w, face));
}

/// rho (c_fast^2 - c_slow^2), from rho c_sound^2 and the squares of the normal and the tangential
/// field. As a sum of squares it cannot come out negative where the speeds coincide.
template <class T>
MHD_INLINE T magnetosonic_gap(const T& sound, const T& normal, const T& tangential) {
  const T excess = normal + tangential - sound;
  return sqrt(plus_product(4.0 * sound * tangential, excess, excess));
}

/// rho c_fast^2.
template <class T>
MHD_INLINE T fast_modulus(const T& sound, const T& normal, const T& tangential) {
  return 0.5 * (sound + (normal + tangential) + magnetosonic_gap(sound, normal, tangential));
}

/// Bounds on the speeds of all waves.
template <class T>
struct Fan {
  T left, right;
};

/// Miyoshi & Kusano (2005), eq. 67, for the larger of the two fast speeds.
template <class T, bool Ideal>
MHD_INLINE Fan<T> fan_of(const Face<T, Ideal>& face, const T& fast) {
  return {min(face.left.vn, face.right.vn) - fast, max(face.left.vn, face.right.vn) + fast};
}

/// From rho c_sound^2 on each side.
template <class T, bool Ideal>
MHD_INLINE Fan<T> outer_speeds(const Face<T, Ideal>& face, const T& left, const T& right) {
  const Primitive<T>& l = face.left;
  const Primitive<T>& r = face.right;
  const auto modulus = [&](const Primitive<T>& w, const T& sound) {
    return fast_modulus<T>(sound, square(face.bn), square(w.bt) + square(w.bb));
  };
  return fan_of<T>(
      face, sqrt(max(modulus(l, left) * r.rho, modulus(r, right) * l.rho) / (l.rho * r.rho)));
}

template <class T, bool Ideal>
MHD_INLINE Fan<T> outer_speeds(const Face<T, Ideal>& face) {
  return outer_speeds<T>(face, face.gamma * face.left.p, face.gamma * face.right.p);
}

/// However soft the gas is, the jump in pressure must not push the contact out of the fan.
template <class T>
MHD_INLINE Fan<T> outer_speeds(const BarotropicFace<T>& face) {
  const T drop = face.left.p - face.right.p;
  return outer_speeds<T>(face, max(face.sound_squared_left * face.left.rho, drop),
                         max(face.sound_squared_right * face.right.rho, -drop));
}

}  // namespace mhd
