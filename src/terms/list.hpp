// All terms that there are.
#pragma once

#include <map>
#include <set>
#include <span>

#include "terms/term.hpp"

namespace mhd {

struct Keeper;
struct TermKind;

std::span<const TermKind* const> term_kinds();
/// Those that the kinds have.
std::vector<const Keeper*> keepers();
/// By the names of those: the texts that checkpoints and snapshots get. None is empty.
std::map<std::string, std::string> stored_memory(const TermMemory& memory);

/// The terms of a problem. Split ones come from the outermost in Strang's splitting on.
Terms make_terms(BoundaryConditions& conditions);

/// What those need together.
Needs needs_of_terms(const Settings& settings);

/// Collective: the new warnings of all watches. Each one that warns is added to those `heard`.
std::vector<std::string> watch_terms(const RunSoFar& run, std::set<Watch>& heard);

}  // namespace mhd
