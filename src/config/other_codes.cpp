#include "config/other_codes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace mhd {
namespace {

struct Equivalent {
  /// Separated by blanks, and written without capitals, hyphens and underscores.
  std::string_view theirs;
  /// A word of ours; the answer is given only where this one would be accepted.
  std::string_view ours;
  std::string_view remark{};
};

constexpr Equivalent kEquivalents[] = {
    {"hllc lhllc lhlld hllem hlli", "hlld", ", which resolves the contact and the Alfven waves"},
    {"tvdlf llf lf rusanov laxfriedrichs tvdmu", "hll", ", the most diffusive solver"},
    {"hlle", "hll"},
    {"twoshock exact", "hlld", ", as there is no exact solver"},
    {"plm muscl tvd", "linear"},
    {"flat donor donorcell dc pcm constant", "linear",
     " with 'limiter: minmod', as there is no first-order choice"},
    {"ppm ppm4 ppmx ppm5", "parabolic"},
    {"weno weno3 weno5 wenoz5 weno5z wenomz mp5 limo3", "wenoz"},
    {"vanleer vanleerlim vl", "van_leer"},
    {"mclim monotonizedcentral monotonisedcentral woodward superbee koren", "mc"},
    {"minmodlim mm", "minmod"},
    {"vanalbada vanalbadalim albada ospre osprelim umist umistlim", "van_leer",
     ", the nearest one"},
    {"vl2 hancock musclhancock characteristictracing chtr ctu", "fast"},
    {"heun ssprk2 twostep euler rk1", "rk2"},
    {"ssprk3 threestep rk4 ssprk54 fourstep", "rk3"},
    {"constrainedtransport fluxct usm", "ct"},
    {"divcleaning dedner cleaning eightwaves 8wave powell", "glm"},
    {"ctcontact contact gs05 sg07 uct0 arithmetic", "uct_contact"},
    {"explicit", "expl"},
    {"supertimestepping", "sts"},
    {"rklegendre rkl1 rkl2", "rkl"},
    {"rkg2 rkgegenbauer", "rkg"},
    {"polar", "cylindrical", ", whose axes are R, phi and z"},
    {"sphericalpolar", "spherical"},
    {"cart slab", "cartesian"},
    {"u", "uniform"},
    {"l l+ logarithmic", "log"},
    {"s s+ ratio geometric", "stretched"},
    {"adiabatic gamma gammalaw", "ideal"},
    {"iso locallyisothermal", "isothermal"},
    {"polytropic polytrope barotrope", "barotropic"},
    {"userdef user userdefined special custom inflow dirichlet", "fixed",
     " for the initial values, or a map of formulas, or 'setup' for C++"},
    {"reflecting reflect wall symm", "reflective"},
    {"open transmissive nonreflecting", "outflow"},
    {"cont zerogradient neumann", "copy"},
    {"noinflow", "diode"},
    {"axisymmetric polaraxis polar polarwedge pole", "axis"},
    {"eqtsymmetric", "equator"},
    {"shearingbox shearing", "shear_periodic"},
    {"dbl dbl.h5 float64", "double"},
    {"flt flt.h5 float float32", "single"},
    // Keys
    {"tstop tlim tmax timemax tend", "end"},
    {"nlim maxsteps itmax nend", "max_steps"},
    {"cflnumber courant courantpar", "cfl"},
    {"solver rsolver riemannsolver flux fluxscheme", "riemann"},
    {"xorder recon reconstruct", "reconstruction"},
    {"timestepping timeintegrator", "integrator"},
    {"divbcontrol divb typedivbfix", "divergence"},
    {"ctemfaverage", "emf"},
    {"mesh domain", "grid"},
    {"coord coordinates", "geometry"},
    {"nx nx1 nx2 nx3 resolution", "cells"},
    {"resistivity etaohm", "ohmic"},
    {"thermalconduction", "conduction"},
    {"bodyforce", "gravity"},
    {"fargo", "orbital_advection"},
    {"isosoundspeed gisosoundspeed csiso", "sound_speed"},
    {"outputdir", "directory"},
    // Keys, and names in formulas
    {"prs press pres pressure", "p"},
    {"dens density", "rho"},
    {"vx1 vel1", "v1"},
    {"vx2 vel2", "v2"},
    {"vx3 vel3", "v3"},
    {"bx1 bcc1", "B1"},
    {"bx2 bcc2", "B2"},
    {"bx3 bcc3", "B3"},
};

}  // namespace

std::string advice_on(std::string_view word, const std::vector<std::string>& known) {
  std::string plain = lower_case(word);
  std::erase_if(plain, [](char c) { return c == '_' || c == '-' || c == ' '; });
  for (const auto& [theirs, ours, remark] : kEquivalents) {
    if (fmt::format(" {} ", theirs).find(" " + plain + " ") != std::string::npos &&
        std::ranges::count(known, ours) > 0) {
      return fmt::format("; our equivalent is '{}'{}", ours, remark);
    }
  }
  return suggestion(word, known);
}

}  // namespace mhd
