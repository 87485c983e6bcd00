// What terms carry from one step to the next, through retries, regrids and restarts.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/by_name.hpp"

namespace mhd {

struct TermMemory {
  /// The state of each error controller, under its term's name.
  std::map<std::string, std::vector<double>> controllers{};
  /// All else. It reaches the files through the `Keeper` of its term.
  ByName of_terms{};
};

}  // namespace mhd
