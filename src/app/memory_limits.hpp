// How much memory a node, a batch system or a container lets the ranks have.
#pragma once

#include <string>

#include "parallel/communicator.hpp"

namespace mhd {

/// Collective: throws InputError unless each rank can have its `bytes`. The message starts with
/// `subject`, which is a plural, and ends with `advice`.
void require_memory(double bytes, const Communicator& communicator, const std::string& subject,
                    const std::string& advice);

}  // namespace mhd
