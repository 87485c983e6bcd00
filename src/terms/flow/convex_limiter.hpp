// Keeps thin gas in bounds, by moving the flux of a face toward HLL's flux of first order, and no
// further than is needed (Hu, Adams & Shu 2013; Guermond et al. 2018).
//
// A cell's new state is a mean of its old one and of U* = U -+ (F - F(U)) / s for each of its
// faces, where s is the fastest signal there. HLL's U* are physical, and the bounds are convex:
//
// - U* keeps a quarter of the density and the heat that the cell has, or that HLL would leave it.
// - Its velocity stays near those of the two cells.
// - Gas that runs supersonically into thinner gas of lower pressure leaves with no larger a Riemann
//   invariant v + 3c than its cell has. A front would otherwise gain speed from cell to cell.
//
// Only the two cells of a face count, so the result is a flux like any other. It is conserved, and
// is matched across levels and sheared ends.
#pragma once

#include "terms/flow/riemann_rows.hpp"

namespace mhd {

/// Sets the largest `shares` of the safe flux for the faces between two rows of cells. They are
/// zero where the cells differ so little that no bound is near. Returns whether any is not.
/// `heat_slot` holds the pressure or the adiabat.
bool mark_contrasts(const double* below, const double* above, int heat_slot, int count,
                    double* shares);

/// Lowers them to what the bounds need. The sides of `safe` are the cells. With a limit on the
/// Alfven speed, `share_slot` is that of the gas's share of the inertia, and else it is 0.
void keep_needed_shares(const RiemannRow& sharp, const RiemannRow& safe, int share_slot,
                        double* shares);

}  // namespace mhd
