// Reads the `grid` section.
#pragma once

#include "config/entry.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// The faces of each axis.
GridSettings read_axes(const Entry& grid);

/// The boundaries, which may refer to the solutions already in `settings` and to the values that a
/// C++ set-up gives.
void read_boundaries(const Entry& grid, const std::optional<Solution>& from_setup,
                     Settings& settings);

}  // namespace mhd
