// A binary built for a newer processor says so, rather than die of an illegal instruction.

#include <cstdio>
#include <cstdlib>

namespace mhd {

#ifdef __x86_64__
// Compiled for any x86-64, and run before any other code of the program.
__attribute__((target("arch=x86-64"), constructor(101))) void check_processor() {
  __builtin_cpu_init();
  const char* missing = nullptr;
#define MHD_REQUIRE(feature) missing = __builtin_cpu_supports(feature) ? missing : (feature)
#ifdef __AVX512VBMI2__
  MHD_REQUIRE("avx512vbmi2");
#endif
#ifdef __AVX512BW__
  MHD_REQUIRE("avx512bw");
#endif
#ifdef __AVX512F__
  MHD_REQUIRE("avx512f");
#endif
#ifdef __BMI2__
  MHD_REQUIRE("bmi2");
#endif
#ifdef __AVX2__
  MHD_REQUIRE("avx2");
#endif
#ifdef __AVX__
  MHD_REQUIRE("avx");
#endif
#ifdef __SSE4_2__
  MHD_REQUIRE("sse4.2");
#endif
  if (missing == nullptr) return;
  std::fprintf(stderr,
               "mhd: error: this program was built for a processor with %s, which this one lacks; "
               "build it here, or with an older -DMHD_ARCH such as x86-64-v3 or x86-64\n",
               missing);
  std::_Exit(1);
}
#endif

}  // namespace mhd
