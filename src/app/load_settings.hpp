// Gives every rank the problem, whose file and tables only the root reads.
#pragma once

#include "app/command_line.hpp"
#include "parallel/communicator.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// Collective. Throws InputError, or RunError if the machine fails.
Settings load_settings(const CommandLine& line, const Communicator& communicator);

}  // namespace mhd
