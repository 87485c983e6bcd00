// The state from which a problem starts, and the checks of its field.
#pragma once

#include "mesh/boundary_conditions.hpp"
#include "mesh/put_on_grid.hpp"

namespace mhd {

/// The cheapest rule under which the initial B has no divergence. Throws InputError if it has one
/// under all. Collective.
FaceRule choose_face_rule(const Domain& domain);

/// Collective: the mesh of the snapshot that the problem starts from, if it has levels that serve.
std::optional<BrickTree> initial_levels(const Domain& base, std::vector<std::string>& warnings);

/// As put_on_grid, for the problem's start: from its formulas, the base grid of its snapshot, or on
/// the snapshot's own mesh from `its_levels`.
States initial_state(Ghosts& ghosts, bool its_levels);

/// Collective: throws InputError if the field of that state has a divergence.
void check_initial_field(Ghosts& ghosts, const VectorFields& field);

/// Collective: puts the equilibrium beyond the open boundaries, or else the initial state.
void surround_with_ambient_gas(BoundaryConditions& conditions);

/// Collective: the text of that name in the snapshot that the problem starts from, if there is one.
std::string initial_text(const Domain& domain, const std::string& name);

}  // namespace mhd
