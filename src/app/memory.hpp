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

struct Memory {
  /// The bytes on this rank, and on all together.
  double own = 0, all = 0;
  /// The message, if cold gas would need more than there is.
  std::string no_room_for_cold_gas;
};

/// Both are collective, and throw InputError if a node has too little. The first counts only the
/// state on the base grid, and comes before that is divided, since the list of the blocks of a vast
/// grid would itself not fit.
void check_memory_of_cells(const Settings& settings, const Communicator& communicator);
Memory check_memory(const Settings& settings, const Layout& layout,
                    const Communicator& communicator);

}  // namespace mhd
