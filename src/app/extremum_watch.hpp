// Warns of cold flow whose temperature the linear reconstruction cannot keep.
#pragma once

#include <optional>
#include <string>

#include "domain/domain.hpp"

namespace mhd {

/// The limiter leaves a kink at each smooth extremum of the velocity, as large as the second
/// difference there. One that is not small beside the sound speed heats the gas as a shock does.
/// Returns a warning if a state with its ghosts has such an extremum. Collective.
std::optional<std::string> watch_extrema(const Domain& domain, const States& states);

}  // namespace mhd
