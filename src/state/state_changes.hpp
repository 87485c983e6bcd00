// States that differ from a given one in one respect. They share all other fields with it.
#pragma once

#include "state/block.hpp"

namespace mhd {

/// With another field, at the same pressure. The energy is set in `cells`.
State with_field(const Block& block, State state, const VectorField& field, const Box& cells);

/// With another momentum, at the same pressure. The energy is set in `cells`.
State with_momentum(const Block& block, State state, const VectorField& momentum, const Box& cells);

/// The momentum of `state` at another density, in `cells`.
VectorField momentum_at(const Grid& grid, const State& state, const Field& density,
                        const Box& cells);

/// base + factor * values, where the model keeps the field; a component without values is zero.
VectorField field_plus(const Block& block, const VectorField& base, double factor,
                       const VectorField& values);

/// A copy that shares nothing, with its ghosts.
State copy_of(const Block& block, State state);

/// The mean of two states, with the mean of their pressures. It has no ghosts.
State mean_of(const Block& block, const State& first, const State& second);

}  // namespace mhd
