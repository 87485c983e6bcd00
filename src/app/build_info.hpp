// What this binary is.
#pragma once

#include <string>

namespace mhd {

std::string version();
/// The instruction set of the kernels, such as "avx512bw".
std::string simd_name();
int simd_lanes();

}  // namespace mhd
