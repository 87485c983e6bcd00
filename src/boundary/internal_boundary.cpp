#include "boundary/internal_boundary.hpp"

#include "state/reader.hpp"

namespace mhd {

InternalBoundary::InternalBoundary(const Mesh& mesh, const InternalBoundarySettings& settings)
    : mesh_(mesh),
      where_(mesh.sampler, settings.where, {mesh.grid.interior()}),
      values_(mesh, settings.values, mesh.grid.interior(), FaceRule::centre) {}

void InternalBoundary::hold(const State& state, double time, const Field& sound_squared) {
  const Field& where = where_.at(time);
  if (values_.sets_field() && state.energy) {
    const VectorField& held = values_.field(time);
    for_each(mesh_.grid.interior(), [&](const Index& at) {
      for (int a = 0; where[at] != 0 && a < 3; ++a) {
        state.energy[at] += (held[a][at] - state.B[a][at]) * (held[a][at] + state.B[a][at]) / 2;
      }
    });
  }
  hold_field(state.B, time);
  values_.set_fluid(state, time, state_reader(mesh_, state, sound_squared), where);
}

void InternalBoundary::hold_field(const VectorField& field, double time) {
  if (!values_.sets_field()) return;
  const Field& where = where_.at(time);
  const VectorField& held = values_.field(time);
  for_each(mesh_.grid.interior(), [&](const Index& at) {
    for (int a = 0; where[at] != 0 && a < 3; ++a) field[a][at] = held[a][at];
  });
}

}  // namespace mhd
