#include "hyperbolic/seam.hpp"

#include "hyperbolic/seam_tracers.hpp"
#include "physics/frame.hpp"

namespace mhd {

Seam::Seam(const Tile& tile, Shear& shear, const Update& update)
    : tile_(tile),
      shear_(shear),
      update_(update),
      own_(shear.new_sheets(flux_box())),
      other_(shear.new_sheets(flux_box())) {}

Box Seam::flux_box() const {
  return tile_.mesh.grid.interior().with(0, 0, tile_.fluxes[0].variables());
}

void Seam::begin() { emf_ = shear_.new_sheets(shear_.emf_box()); }

void Seam::add_tasks(std::vector<RowTask>& tasks) {
  const Grid& grid = tile_.mesh.grid;
  for (const int side : shear_.sides()) {
    const int end = side * grid.cells(0);
    if (end != (side == 0 ? tile_.cells.lo[0] : tile_.cells.hi[0])) continue;
    tasks.push_back({tile_.cells.layer(0, end), tile_.lag(1), [=, this](const Index& at, int) {
                       const double* flux = tile_.fluxes[0].at(at);
                       for (int slot = 0, n = tile_.fluxes[0].variables(); slot < n; ++slot) {
                         const Index place = placed(at, 0, slot);
                         own_[side][place] = other_[side][place] = flux[slot * kPitch];
                       }
                     }});
    for (int a = 1; tile_.mesh.model.staggered && a < 3; ++a) {
      tasks.push_back({grid.points(tile_.cells, edge(a)).layer(0, end), tile_.edge_lag(a),
                       [=, this](const Index& at, int) { record_emf(side, a, at); }});
    }
  }
}

void Seam::record_emf(int side, int a, const Index& at) const {
  const Grid& grid = tile_.mesh.grid;
  double emf = *tile_.edges[a].at(at);
  // Orbital advection has already left out the orbit's own E = -w x B. Only the mean along the
  // orbit counts, so the field on either face beside the edge will do.
  if (const int y = grid.azimuth(); a != y && !tile_.stage->orbit) {
    const double w = tile_.mesh.model.shear * grid.coordinates(0, face(0))[at[0]];
    emf -= (a == next(y) ? w : -w) * tile_.stage->from.B[0][at];
  }
  emf_[side][placed(at, 0, a - 1)] = emf;
}

void Seam::boost_fluxes(double* fluxes, double speed) const {
  const int y = tile_.mesh.grid.azimuth();
  boost(speed, fluxes[flux_slot::mass], fluxes[flux_slot::momentum + y], fluxes[flux_slot::energy]);
  if (tile_.mesh.model.staggered || tile_.stage->orbit) return;
  const double normal_field = fluxes[flux_slot::psi] / square(tile_.stage->cleaning_speed);
  fluxes[flux_slot::induction + y - 1] -= speed * normal_field;
}

void Seam::mend() {
  if (shear_.sides().empty()) return;
  const Box box = flux_box();
  shear_.carry_across(other_, box, 0);
  for (const int side : shear_.sides()) {
    for_rows(box, [&](const Index& at) {
      double* change = other_[side].at(at);
      boost_fluxes(change, shear_.boost(side));
      for (int n = 0; n < box.size(0); ++n) change[n] = (change[n] - own_[side].at(at)[n]) / 2;
    });
  }
  const Stage& stage = *tile_.stage;
  carry_tracers_across(tile_.mesh, shear_, stage.from, tile_.first_tracer_flux, own_, other_);
  for (const int side : shear_.sides()) update_.add_end_fluxes(side, other_[side]);
  if (tile_.mesh.model.staggered) shear_.match_emf(emf_, stage.weight * stage.dt, stage.out.B);
}

}  // namespace mhd
