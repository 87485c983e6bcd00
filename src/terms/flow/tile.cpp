#include "terms/flow/tile.hpp"

#include "base/simd.hpp"

namespace mhd {

Tile::Tile(SweepSetup& setup, const Box& largest)
    : grid(setup.block.grid),
      model(setup.block.model),
      emf(setup.settings.scheme.emf),
      ghosts(setup.settings.scheme.ghosts()),
      halo(emf == Emf::none          ? 0
           : emf == Emf::uct_contact ? 1
                                     : ghosts),
      most_carried(static_cast<int>(model.variables->of(Kind::carried).size())),
      first_concentration(emf == Emf::uct_contact ? cell_slot::count : cell_slot::psi + 1),
      first_tracer_flux(emf == Emf::none ? flux_slot::count : flux_slot::induction),
      first_carried(first_concentration + model.tracers),
      first_carried_flux(first_tracer_flux + model.tracers),
      isothermal(setup.settings.physics.eos == Eos::isothermal),
      sound(first_carried + most_carried),
      fast_bound(sound + (model.barotrope != nullptr ? 1 : 0)),
      deviates(setup.settings.equilibrium.has_value()),
      weighed(setup.settings.physics.alfven_limit.has_value()),
      cells(largest),
      extent(grid.grown(largest, ghosts)) {
  const SchemeSettings& scheme = setup.settings.scheme;
  const int reach = ghosts - 1;
  const bool contact = emf == Emf::uct_contact;
  const int look_back = std::max(halo - 1, 1);
  // The edges of the contact scheme, and the face on an upper wall, look two cells back.
  primitives =
      buffer(setup, fast_bound + (scheme.integrator == Integrator::fast ? 2 : 0), lag(reach + 2));
  if (deviates) {
    steady = buffer(setup, primitives.variables(), lag(reach + 2));
    deviations = buffer(setup, primitives.variables(), lag(reach + 2));
  }
  for (int d = 0; d < grid.dimensions(); ++d) {
    reconstruct[d] = {setup, d};
    fluxes[d] = buffer(setup, first_carried_flux + most_carried, lag(0, d, 1));
    face_data[d] = buffer(setup, contact ? edge_slot::upwind_weight + 1 : edge_slot::count,
                          lag(emf == Emf::none ? 0 : halo + look_back - 1, d, halo + look_back));
  }
  for (int a = 0; a < 3; ++a) edges[a] = buffer(setup, 1, lag(1, a, 0));
}

void Tile::move_to(const Box& box) {
  cells = box;
  extent = grid.grown(box, ghosts);
  for (RowBuffer* buffer : {&primitives, &steady, &deviations}) buffer->move_to(extent.lo);
  for (auto* buffers : {&fluxes, &face_data, &edges}) {
    for (RowBuffer& buffer : *buffers) buffer.move_to(extent.lo);
  }
}

bool add_flags(const View& flags, const Index& below, const Run& run, double* shares) {
  const double* first = flags.at(below);
  const double* second = flags.at(run.start);
  // Most rows have none. What lies beyond the row's end can only make this look again.
  LaneMask any(false);
  for (const int i : run) any = any || load(first + i) + load(second + i) != Lanes(0.0);
  if (!anywhere(any)) return false;
  for (const int i : run)
    store(shares + i, choose(run.inside(i), load(first + i) + load(second + i), 0.0));
  return true;
}

void blend_row(const double* shares, const double* from, double* to, int variables, int count) {
  for (int v = 0; v < variables; ++v, from += kPitch, to += kPitch) {
    for (const int i : Vectors{count}) {
      const Lanes share = load(shares + i);
      const Lanes own = load(to + i);
      const Lanes other = load(from + i);
      store_where(share > Lanes(0.0), to + i,
                  choose(share < Lanes(1.0), own + share * (other - own), other));
    }
  }
}

}  // namespace mhd
