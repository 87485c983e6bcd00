// The gas on the two sides of a face, and what all Riemann solvers share. Everything is a template
// on the number type T, which is `double` or `Lanes`.
#pragma once

#include "base/simd.hpp"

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

template <class T>
MHD_INLINE T total_pressure(const Primitive<T>& w, const T& bn) {
  return w.p + 0.5 * (square(bn) + (square(w.bt) + square(w.bb)));
}

template <class T>
MHD_INLINE T velocity_dot_field(const Primitive<T>& w, const T& bn) {
  return w.vn * bn + (w.vt * w.bt + w.vb * w.bb);
}

template <class T, bool Ideal>
MHD_INLINE T total_energy(const Primitive<T>& w, const Face<T, Ideal>& face) {
  return w.p * face.heat_capacity + 0.5 * (w.rho * (square(w.vn) + (square(w.vt) + square(w.vb))) +
                                           (square(face.bn) + (square(w.bt) + square(w.bb))));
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
          mass * w.vn + pressure - square(bn),
          mass * w.vt - bn * w.bt,
          mass * w.vb - bn * w.bb,
          w.vn * w.bt - bn * w.vt,
          w.vn * w.bb - bn * w.vb,
          (energy + pressure) * w.vn - bn * velocity_dot_field(w, bn)};
}

template <class T, bool Ideal>
MHD_INLINE Conserved<T> flux(const Primitive<T>& w, const Face<T, Ideal>& face) {
  return flux(w, face.bn, total_pressure(w, face.bn), total_energy(w, face));
}

/// rho (c_fast^2 - c_slow^2), from rho c_sound^2 and the squares of the normal and the tangential
/// field. As a sum of squares it cannot come out negative where the speeds coincide.
template <class T>
MHD_INLINE T magnetosonic_gap(const T& sound, const T& normal, const T& tangential) {
  return sqrt(square(normal + tangential - sound) + 4.0 * sound * tangential);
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

/// Miyoshi & Kusano (2005), eq. 67.
template <class T, bool Ideal>
MHD_INLINE Fan<T> outer_speeds(const Face<T, Ideal>& face) {
  const auto& [l, r, bn, gamma, unused] = face;
  const T of_left = fast_modulus<T>(gamma * l.p, square(bn), square(l.bt) + square(l.bb));
  const T of_right = fast_modulus<T>(gamma * r.p, square(bn), square(r.bt) + square(r.bb));
  const T fast = sqrt(max(of_left * r.rho, of_right * l.rho) / (l.rho * r.rho));
  return {min(l.vn, r.vn) - fast, max(l.vn, r.vn) + fast};
}

}  // namespace mhd
