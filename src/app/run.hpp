// A whole run, from the command line to the summary.
#pragma once

#include "app/command_line.hpp"
#include "parallel/communicator.hpp"

namespace mhd {

/// Collective. Throws InputError or RunError, on the root at least.
void run(const CommandLine& line, const Communicator& world);

}  // namespace mhd
