// The XDMF 2 description of a run's snapshots.
#pragma once

#include "io/snapshots.hpp"

namespace mhd {

std::string xdmf_series(const GridSettings& grid, const std::string& title, bool single_precision,
                        const std::vector<SnapshotRecord>& records);

}  // namespace mhd
