// Reads the `physics` section, but for the keys that terms read themselves.
#pragma once

#include "config/entry.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// Needs the grid's axes in `settings`.
void read_physics(const Entry& entry, Scope& scope, Settings& settings);

}  // namespace mhd
