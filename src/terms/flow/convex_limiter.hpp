// Keeps thin gas in bounds, by moving the flux of a face toward HLL's flux of first order, and no
// further than is needed.
//
// A cell's new state is a mean of its old one and of U* = U -+ (F - F(U)) / s for each of its
// faces, where s is the fastest signal there. HLL's U* are physical, and the bounds are convex:
//
// - U* keeps half of the density and the heat that the cell has, or that HLL would leave it.
// - Its velocity stays near those of the two cells, or near what their pressures make of them.
// - Its concentrations differ from its cell's no more than the face's do.
// - Gas that runs into thinner gas of lower pressure barely raises its Riemann invariant v + 3c.
//   A front would otherwise gain speed from cell to cell.
//
// That mean has no negative weight only at half the usual Courant number. What gets through at the
// usual one is left to step/repairs/first_order.hpp and step/repairs/tracer_bounds.hpp.
//
// Only the two cells of a face count, so the result is a flux like any other. It is conserved, and
// is matched across levels and sheared boundaries.
#pragma once

#include "terms/flow/riemann_rows.hpp"

namespace mhd {

/// For the faces of a row from the index `first` on: sets the `shares` to the ratio of the
/// densities of the `cells` below and above where a bound may be near, and else to zero. Returns
/// false, and sets nothing, if there are none. With a limit on the Alfven speed, `share_slot` is
/// that of the gas's share of the inertia, and else it is 0.
MHD_HOST_DEVICE bool mark_contrasts(const RiemannRow& row,
                                    const std::array<const double*, 2>& cells, int first,
                                    int share_slot, double* shares);

/// Turns those into the shares of the `safe` flux that the bounds need. Its sides are the cells.
/// The tracers of the `sharp` flux are limited in place, since they must not change the flow.
MHD_HOST_DEVICE void keep_needed_shares(const RiemannRow& sharp, const RiemannRow& safe,
                                        int first_tracer, int share_slot, double* shares);

}  // namespace mhd
