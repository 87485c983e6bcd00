// The readers of the sections that belong to no term, in the order in which they run.
#pragma once

#include "input/read_setup.hpp"

namespace mhd {

/// Reads what gives formulas new names: `units`, `tables`, `tracers`, physics.ionisation and the
/// terms. `file` is the problem file, beside which tables are looked for. The tables and the added
/// variables also go into `settings`.
Vocabulary read_vocabulary(Node& document, const std::string& file, const TableSource& tables,
                           Settings& settings);

/// Needs the grid's axes in `settings`.
void read_physics(const Entry& entry, Scope& scope, Settings& settings);

/// Needs the axes, the physics, the scheme and the solutions.
void read_boundaries(const Entry& grid, const SetupValues& setup, Settings& settings);
/// Refuses what cannot keep a prescribed electric field.
void check_electric_boundaries(const Entry& scheme, const Settings& settings);

/// Needs the boundaries, the scheme and the initial state.
RefinementSettings read_refinement(const Entry& entry, const Settings& settings);

/// Needs the grid and the time. `file` is the problem file's path.
void read_output(const Entry& entry, const std::string& file, Scope& scope, Settings& settings);
/// Whether snapshots or averages have a standard or derived variable of that name.
bool is_stored_name(const std::string& name);

}  // namespace mhd
