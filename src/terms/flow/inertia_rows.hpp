// The faces' part of the limit on the Alfven speed. The solver is shown a gas whose density holds
// the field's inertia, so its waves and its dissipation are those of the limited speeds. The mass
// and the momentum that this inertia would carry are then taken out of the fluxes again.
#pragma once

#include "terms/flow/riemann_rows.hpp"
#include "terms/flow/rows.hpp"

namespace mhd {

/// Adds the mean of two rows of inertia to the two sides of a row of faces, and notes the gas's
/// share in a slot. An isothermal gas keeps its pressure by a sound speed for each side.
MHD_HOST_DEVICE inline void add_inertia(const std::array<const double*, 2>& inertia,
                                        bool isothermal, int count, int share_slot, double* left,
                                        double* right) {
  for (const int i : Vectors{count}) {
    const Lanes added = 0.5 * (load(inertia[0] + i) + load(inertia[1] + i));
    const Lanes sound_squared = 0.5 * (get(left + i, side_slot::p) + get(right + i, side_slot::p));
    for (double* side : {left + i, right + i}) {
      const Lanes rho = get(side, side_slot::rho);
      const Lanes share = rho / (rho + added);
      put(side, side_slot::rho, rho + added);
      put(side, share_slot, share);
      if (isothermal) put(side, side_slot::p, sound_squared * share);
    }
  }
}

/// Then gives the sides of a barotropic gas the c^2 that goes with their new densities. A soft side
/// stays stiff enough for the jump in pressure, as far as the other side's sound accounts for that.
MHD_HOST_DEVICE inline void slow_sound(const RiemannRow& row, int share_slot, int sound_slot,
                                       const std::array<double*, 2>& sides) {
  for (const int i : row) {
    const std::array sound{load(row.cell_sound[0] + i), load(row.cell_sound[1] + i)};
    for (size_t n = 0; n < 2; ++n) {
      double* side = sides[n] + i;
      const Lanes share = get(side, share_slot);
      const Lanes push = (get(side, side_slot::p) - get(sides[1 - n] + i, side_slot::p)) /
                         get(side, side_slot::rho);
      put(side, sound_slot, max(sound[n] * share, min(sound[1 - n] * share, push)));
    }
  }
}

/// The motion of the inertia is centred, so the solver's dissipation stays whole.
MHD_HOST_DEVICE inline void remove_inertia(const RiemannRow& row, int share_slot) {
  for (const int i : row) {
    double* flux = row.flux + i;
    const Lanes all = get(flux, flux_slot::mass);
    const Lanes mass = all * choose(all > Lanes(0.0), get(row.left + i, share_slot),
                                    get(row.right + i, share_slot));
    put(flux, flux_slot::mass, mass);
    Lanes product = 0.0;
    for (int a = 0; a < 3; ++a) {
      const Lanes left = get(row.left + i, side_slot::vn + a);
      const Lanes right = get(row.right + i, side_slot::vn + a);
      put(flux, flux_slot::momentum + a,
          get(flux, flux_slot::momentum + a) - (all - mass) * (0.5 * (left + right)));
      product += left * right;
    }
    if (row.model.ideal)
      put(flux, flux_slot::energy, get(flux, flux_slot::energy) - (all - mass) * (0.5 * product));
  }
}

}  // namespace mhd
