// Warns of a threaded wall that orbital advection does not keep at rest.
#pragma once

#include <optional>
#include <string>

#include "domain/domain.hpp"

namespace mhd {

/// Collective.
std::optional<std::string> watch_walls(const Domain& domain, const States& states);

}  // namespace mhd
