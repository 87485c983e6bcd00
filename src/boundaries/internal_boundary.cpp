#include "boundaries/internal_boundary.hpp"

#include "grid/operators.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

/// An `energy` that has values changes with the field, so the pressure stays.
MHD_KERNEL void impose_field(const Index& at, View where, const VectorView& held,
                             const VectorView& field, View energy) {
  for (int a = 0; where[at] != 0 && a < 3; ++a) {
    if (energy) energy[at] += (held[a][at] - field[a][at]) * (held[a][at] + field[a][at]) / 2;
    field[a][at] = held[a][at];
  }
}

}  // namespace

InternalBoundary::InternalBoundary(const Block& block, const InternalBoundarySettings& settings)
    : block_(block),
      where_(block.sampler, settings.where, {block.grid.interior()}),
      values_(block, settings.values, block.grid.interior(), FaceRule::centre) {}

void InternalBoundary::hold(const State& state, double time, const Field& sound_squared) {
  const Field& where = where_.at(time);
  if (largest_of<op::size>(block_.grid.interior(), where) == 0) return;
  hold_field(state.B, time, state.energy);
  values_.set_fluid(state, time, state_reader(block_, state, sound_squared), where);
}

void InternalBoundary::hold_field(const VectorField& field, double time, const View& energy) {
  if (!values_.sets_field()) return;
  const Field& where = where_.at(time);
  launch<impose_field>(block_.grid.interior(), where, values_.field(time), field, energy);
}

}  // namespace mhd
