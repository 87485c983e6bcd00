#include "terms/flow/tile.hpp"

#include "base/simd.hpp"

namespace mhd {

Tile::Tile(const Block& block, const Settings& settings, const Box& largest)
    : block(block),
      supply(block.workspace.for_kernel("flow")),
      emf(settings.scheme.emf),
      ghosts(settings.scheme.ghosts()),
      halo(emf == Emf::none          ? 0
           : emf == Emf::uct_contact ? 1
                                     : ghosts),
      first_concentration(emf == Emf::uct_contact ? cell_slot::count : cell_slot::psi + 1),
      first_tracer_flux(emf == Emf::none ? flux_slot::count : flux_slot::induction),
      entropy_value(first_concentration + block.model.tracers),
      entropy_flux(first_tracer_flux + block.model.tracers),
      isothermal(settings.physics.eos == Eos::isothermal),
      fast_bound(entropy_value + (isothermal ? 0 : 1)),
      cells(largest),
      extent(block.grid.grown(largest, ghosts)),
      electric(block, &SideSettings::flow_supplies_electric) {
  const SchemeSettings& scheme = settings.scheme;
  const int reach = ghosts - 1;
  const bool contact = emf == Emf::uct_contact;
  const int look_back = std::max(halo - 1, 1);
  const int entropies = block.model.ideal ? 1 : 0;
  // The edges of the contact scheme, and the face on an upper wall, look two cells back.
  primitives = buffer(fast_bound + (scheme.integrator == Integrator::fast ? 2 : 0), lag(reach + 2));
  if (settings.equilibrium) {
    steady = buffer(primitives.variables(), lag(reach + 2));
    deviations = buffer(primitives.variables(), lag(reach + 2));
  }
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    reconstruct.emplace_back(block, scheme, d);
    fluxes[d] = buffer(entropy_flux + entropies, lag(0, d, 1));
    face_data[d] = buffer(contact ? edge_slot::upwind_weight + 1 : edge_slot::count,
                          lag(emf == Emf::none ? 0 : halo + look_back - 1, d, halo + look_back));
  }
  for (int a = 0; a < 3; ++a) edges[a] = buffer(1, lag(1, a, 0));
}

void Tile::move_to(const Box& box) {
  cells = box;
  extent = block.grid.grown(box, ghosts);
  for (RowBuffer* buffer : {&primitives, &steady, &deviations}) buffer->move_to(extent.lo);
  for (auto* buffers : {&fluxes, &face_data, &edges}) {
    for (RowBuffer& buffer : *buffers) buffer.move_to(extent.lo);
  }
}

bool add_marks(const Field& marks, const Index& a, const Index& b, int count, double* shares) {
  const double* first = marks.at(a);
  const double* second = marks.at(b);
  // Most rows have none. What lies beyond the row's end can only make this look again.
  Lanes bits = 0.0;
  for (int i = 0; i < count; i += kLanes) bits = bits | (load(first + i) | load(second + i));
  if (everywhere(bits == Lanes(0.0))) return false;
  for (int i = 0; i < count; i += kLanes)
    store(shares + i, choose(first_lanes(count - i), load(first + i) + load(second + i), 0.0));
  return true;
}

void blend_row(const double* shares, const double* from, double* to, int variables, int count) {
  for (int v = 0; v < variables; ++v, from += kPitch, to += kPitch) {
    for (int i = 0; i < count; i += kLanes) {
      const Lanes share = load(shares + i);
      const Lanes own = load(to + i);
      const Lanes other = load(from + i);
      store_where(share > Lanes(0.0), to + i,
                  choose(share < Lanes(1.0), own + share * (other - own), other));
    }
  }
}

}  // namespace mhd
