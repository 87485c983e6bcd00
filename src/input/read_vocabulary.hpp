// Reads the sections that give formulas new names: `units`, `tables`, `tracers`,
// physics.ionisation, and those of terms.
#pragma once

#include "config/entry.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// `file` is the problem file, beside which tables are looked for. The tables and the added
/// variables also go into `settings`.
Vocabulary read_vocabulary(Node& document, const std::string& file, const TableSource& tables,
                           Settings& settings);

}  // namespace mhd
