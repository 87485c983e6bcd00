#include "app/build_info.hpp"

#include "base/simd.hpp"

namespace mhd {

std::string version() { return MHD_VERSION; }
std::string simd_name() { return Lanes::arch_type::name(); }
int simd_lanes() { return kLanes; }

}  // namespace mhd
