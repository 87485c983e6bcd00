// What is asked about the bodies between two steps. All but the first two are parts of their
// Keeper.
#pragma once

#include "terms/bodies/bodies.hpp"
#include "terms/kind.hpp"
#include "terms/memory.hpp"

namespace mhd {

inline const Bodies& bodies_in(const TermMemory& memory) {
  return memory.of_terms.get<Bodies>(kBodiesName);
}

/// The force of the gas on each body, as far as a free one would feel it. Collective.
std::vector<Triple> forces_on(BoundaryConditions& conditions, const States& states,
                              const std::vector<Body>& bodies, double time);

bool show_bodies(const Settings& settings, const TermMemory& memory, double time);
/// Puts the bodies that are new to the run on their orbits, beside their primaries as those now
/// are.
void start_orbits(BoundaryConditions& conditions, const States& states, TermMemory& memory,
                  double time);
/// A sink thins the gas around it. If the mesh followed that, its radius would grow without end.
std::vector<Tagging::Cell> cells_of_sinks(const Domain& domain, const TermMemory& memory,
                                          double time);
std::vector<std::string> body_columns(const Settings& settings);
Keeper::Rows body_rows(BoundaryConditions& conditions, const States& states,
                       const TermMemory& memory, double time);

}  // namespace mhd
