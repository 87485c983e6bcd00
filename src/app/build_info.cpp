#include "app/build_info.hpp"

#include "base/simd.hpp"

namespace mhd {

std::string version() { return MHD_VERSION; }
#ifdef MHD_SCALAR
std::string simd_name() { return "scalar"; }
#else
std::string simd_name() { return Lanes::arch_type::name(); }
#endif
int simd_lanes() { return kLanes; }

}  // namespace mhd
