#include "mesh/boundary_conditions.hpp"

#include "mesh/diagnostics.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// Gives the fields that the gas shares with `imposed` the velocity and the pressure of that, at
/// its own density. The rest of what is imposed would otherwise enter a recursion as a force or as
/// heat.
MHD_KERNEL void take_over(const Run& run, const Cells& imposed, const Cells& gas, bool moves) {
  const StateView& state = gas.state;
  const CellRow wanted = row_of(imposed, run.start);
  const CellRow own = row_of(gas, run.start);
  for (const int i : run) {
    const CellLanes cell = wanted(i);
    const Lanes ratio = load(state.rho.at(run.start) + i) / cell.rho;
    for (int a = 0; moves && a < 3; ++a)
      store_where(run.inside(i), state.momentum[a].at(run.start) + i, cell.momentum[a] * ratio);
    if (!state.energy) continue;
    double* energy = state.energy.at(run.start) + i;
    store_where(run.inside(i), energy,
                load(energy) + gas.model.heat_capacity() * (cell.p - own(i).p));
  }
}

}  // namespace

BoundaryConditions::BoundaryConditions(Ghosts& ghosts, Potential* potential)
    : ghosts_(ghosts),
      potential_(potential),
      sound_(ghosts, ghosts.domain().settings().physics.eos != Eos::isothermal
                         ? std::nullopt
                         : std::optional(ghosts.domain().settings().physics.sound_speed)),
      gatherer_(ghosts, potential),
      ambient_(domain().size()) {
  const Settings& settings = domain().settings();
  if (settings.internal_boundary)
    held_ = domain().make<InternalBoundary>(*settings.internal_boundary);
  for (const AxisSettings& axis : settings.grid.axes) {
    for (const SideSettings& side : axis.sides) {
      if (side.electric) varies_ |= (symbols_of(*side.electric) & kTime) != 0;
      for (const Solution& layer : side.layers) {
        prescribes_ = true;
        field_varies_ |= layer.field_varies();
        varies_ |= field_varies_ || (layer.fluid_symbols() & kTime) != 0;
        const SymbolSet changing = kTime | vector_set(Symbol::v1) | set_of(Symbol::p);
        density_varies_ |= layer.rho && layer.rho->uses(changing & layer.fluid_symbols());
      }
    }
  }
}

void BoundaryConditions::surround_with(const States& states) {
  ambient_ = domain().map([&](const Block& block) { return ambient_of(block, states[block]); });
}

StateReaders BoundaryConditions::readers(const States& states, double time, SymbolSet symbols) {
  const Fields sound = (symbols & set_of(Symbol::p)) != 0 ? sound_.squared(time) : Fields();
  const VectorFields current =
      (symbols & kCurrent) != 0 ? centred_current(ghosts_, states.pick(&State::B)) : VectorFields{};
  const auto own = [&](const Block& block) {
    return state_reader(block, states[block], sound.or_none(block), current.or_none(block));
  };
  return gatherer_.extend(domain().map(own), time, symbols);
}

void BoundaryConditions::fill(const States& states, double time, std::optional<int> depth) {
  ghosts_
      .start_fill(states, time, sound_.squared(time), depth.value_or(domain().any().grid.ghosts()))
      .finish();
}

Exchange BoundaryConditions::start_to_apply(const States& states, double time,
                                            std::optional<int> depth) {
  const Fields& sound = sound_.squared(time);
  if (held_) {
    fill(states, time, depth);
    for (const Block& block : domain()) held_[block]->hold(states[block], time, sound[block]);
  }
  return ghosts_.start_fill(states, time, sound, depth.value_or(domain().any().grid.ghosts()));
}

void BoundaryConditions::apply(const VectorFields& field, double time, int depth) {
  for (const Block& block : domain()) {
    if (held_) held_[block]->hold_field(field[block], time);
  }
  ghosts_.fill_field(field, time, depth);
}

void BoundaryConditions::apply_within(const States& states, const States& start, double time,
                                      bool slid) {
  const bool moves = !same_values(states[0].momentum[0], start[0].momentum[0]);
  if (!held_ && !(moves && (density_varies_ || slid)))
    return start_to_apply(states, time, 1).finish();
  States imposed = states;
  for (const Block& block : domain())
    unshare(block.grid, block.model, imposed[block], start[block]);
  start_to_apply(imposed, time, 1).finish();
  for (const Block& block : domain()) {
    const Grid& grid = block.grid;
    launch<take_over>(grid.grown(grid.interior(), 1), Cells{grid, block.model, imposed[block]},
                      Cells{grid, block.model, states[block]}, moves);
  }
}

}  // namespace mhd
