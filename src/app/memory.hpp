// How much memory a run needs, before any is allocated.
#pragma once

#include "domain/layout.hpp"
#include "parallel/communicator.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// The most fields the size of a block that are in use at once.
int field_count(const Settings& settings);
/// The most that are taken besides, while there is cold gas, a shock or a tracer out of its range.
int occasional_field_count(const Settings& settings);

/// Collective: the bytes on all ranks together. Throws InputError if a node has too little.
double check_memory(const Settings& settings, const Layout& layout,
                    const Communicator& communicator);

}  // namespace mhd
