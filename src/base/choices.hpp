// The schemes and grids that a problem file may name. Each list of names follows its enumeration.
#pragma once

#include <array>
#include <string_view>

namespace mhd {

template <size_t N>
using Names = std::array<std::string_view, N>;

enum class Geometry { cartesian, cylindrical, spherical };
constexpr Names<3> names_of(Geometry /*tag*/) { return {"cartesian", "cylindrical", "spherical"}; }

enum class Spacing { uniform, log, stretched };
constexpr Names<3> names_of(Spacing /*tag*/) { return {"uniform", "log", "stretched"}; }

enum class BoundaryType {
  periodic,
  outflow,
  reflective,
  axis,
  equator,
  fixed,
  exact,
  setup,
  shear_periodic,
  diode,
  copy
};
constexpr Names<11> names_of(BoundaryType /*tag*/) {
  return {"periodic", "outflow", "reflective",     "axis",  "equator", "fixed",
          "exact",    "setup",   "shear_periodic", "diode", "copy"};
}

enum class Basis { grid, cartesian };
constexpr Names<2> names_of(Basis /*tag*/) { return {"grid", "cartesian"}; }

enum class Eos { ideal, isothermal, barotropic };
constexpr Names<3> names_of(Eos /*tag*/) { return {"ideal", "isothermal", "barotropic"}; }

enum class Device { cpu, emulated };
constexpr Names<2> names_of(Device /*tag*/) { return {"cpu", "emulated"}; }

/// `three_waves` serves the predictor of the fast integrator; it has no name in a problem file.
enum class Riemann { hll, hlld, roe, three_waves };
constexpr Names<3> names_of(Riemann /*tag*/) { return {"hll", "hlld", "roe"}; }

enum class Reconstruction { linear, wenoz, parabolic };
constexpr Names<3> names_of(Reconstruction /*tag*/) { return {"linear", "wenoz", "parabolic"}; }

enum class Limiter { van_leer, mc, minmod };
constexpr Names<3> names_of(Limiter /*tag*/) { return {"van_leer", "mc", "minmod"}; }

enum class Integrator { rk2, rk3, fast };
constexpr Names<3> names_of(Integrator /*tag*/) { return {"rk2", "rk3", "fast"}; }

enum class Divergence { ct, glm };
constexpr Names<2> names_of(Divergence /*tag*/) { return {"ct", "glm"}; }

/// `none` stands for GLM, which has no edge field; it has no name in a problem file.
enum class Emf { uct_hll, uct_hlld, uct_contact, none };
constexpr Names<3> names_of(Emf /*tag*/) { return {"uct_hll", "uct_hlld", "uct_contact"}; }

enum class DiffusionMethod { expl, sts, rkl, rkg, automatic };
constexpr Names<5> names_of(DiffusionMethod /*tag*/) {
  return {"expl", "sts", "rkl", "rkg", "auto"};
}

enum class StiffSplitting { coupled, strang };
constexpr Names<2> names_of(StiffSplitting /*tag*/) { return {"coupled", "strang"}; }

/// The parabolic terms, each of which may have a method of its own.
enum class DiffusionKind { ohmic, ambipolar, viscosity, conduction };
constexpr Names<4> names_of(DiffusionKind /*tag*/) {
  return {"ohmic", "ambipolar", "viscosity", "conduction"};
}
inline constexpr std::array kDiffusionKinds{DiffusionKind::ohmic, DiffusionKind::ambipolar,
                                            DiffusionKind::viscosity, DiffusionKind::conduction};

/// The order in the cell's width of what damps whistlers.
enum class HallDamping { second_order, fourth_order };
constexpr Names<2> names_of(HallDamping /*tag*/) { return {"second_order", "fourth_order"}; }

enum class Outside { warn, error };
constexpr Names<2> names_of(Outside /*tag*/) { return {"warn", "error"}; }

enum class Reduction { mean, integral, rms, min, max };
constexpr Names<5> names_of(Reduction /*tag*/) { return {"mean", "integral", "rms", "min", "max"}; }

enum class Precision { full, single };
constexpr Names<2> names_of(Precision /*tag*/) { return {"double", "single"}; }

enum class Axis { x1, x2, x3 };
constexpr Names<3> names_of(Axis /*tag*/) { return {"x1", "x2", "x3"}; }

template <class Choice>
constexpr std::string_view name_of(Choice choice) {
  return names_of(choice).at(static_cast<size_t>(choice));
}

}  // namespace mhd
