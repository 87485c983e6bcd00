#include "boundary/conditions.hpp"

#include "state/reader.hpp"

namespace mhd {

Conditions::Conditions(const Mesh& mesh, const Settings& settings, Boundaries& boundaries)
    : mesh_(mesh), boundaries_(boundaries), sound_(mesh, settings.physics, boundaries) {
  if (settings.internal_boundary) held_.emplace(mesh, *settings.internal_boundary);
}

StateReader Conditions::reader(const State& state, double time, SymbolSet symbols) {
  return state_reader(mesh_, state,
                      (symbols & set_of(Symbol::p)) != 0 ? sound_.squared(time) : Field());
}

void Conditions::fill(const State& state, double time, std::optional<int> depth) {
  boundaries_.fill(state, time, sound_.squared(time), depth.value_or(mesh_.grid.ghosts()));
}

void Conditions::apply(const State& state, double time, std::optional<int> depth) {
  if (held_) {
    fill(state, time, depth);
    held_->hold(state, time, sound_.squared(time));
  }
  fill(state, time, depth);
}

State Conditions::apply_apart(State state, const State& start, double time) {
  unshare(mesh_.grid, mesh_.model, state, start);
  apply(state, time, 1);
  return state;
}

void Conditions::apply(const VectorField& field, double time, int depth) {
  if (held_) held_->hold_field(field, time);
  boundaries_.fill_field(field, time, depth);
}

}  // namespace mhd
