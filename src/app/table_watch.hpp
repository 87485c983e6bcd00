// Reports the arguments that tables were asked for beyond their ranges.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "formula/table.hpp"
#include "parallel/communicator.hpp"
#include "step/progress.hpp"

namespace mhd {

/// Collective: brings `excess` up to date, and returns a warning for each end of a range that is
/// passed for the first time. Throws RunError instead for a table that does not allow it.
std::vector<std::string> watch_tables(const std::vector<std::shared_ptr<Table>>& tables,
                                      const Communicator& communicator, double time,
                                      TableExcess& excess);

}  // namespace mhd
