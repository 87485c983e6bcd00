// Answers to words from the input files of PLUTO, Athena++, Idefix, MPI-AMRVAC and FLASH.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mhd {

/// What to add to the message that `word` is none of `known`: our equivalent if it comes from
/// another code, or else the nearest spelling, or "".
std::string advice_on(std::string_view word, const std::vector<std::string>& known);

}  // namespace mhd
