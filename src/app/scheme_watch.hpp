// Warns of gas that the chosen scheme cannot compute well.
#pragma once

#include <optional>
#include <string>

#include "domain/domain.hpp"

namespace mhd {

/// For states with their ghosts. Collective.
std::optional<std::string> watch_scheme(const Domain& domain, const States& states);

}  // namespace mhd
