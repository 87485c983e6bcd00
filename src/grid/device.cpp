#include "grid/device.hpp"

#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <new>
#include <vector>

namespace mhd {
namespace {

/// Addresses are cheap, and one range can be closed with one call.
constexpr size_t kRange = size_t{1} << 36U;

struct Pages {
  Pages() {
#ifdef MADV_HUGEPAGE
    // The time to close the range goes with the number of its pages.
    madvise(first, kRange, MADV_HUGEPAGE);
#endif
  }

  void* first = mmap(nullptr, kRange, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  size_t used = 0;
  bool open = true;
  /// By their size.
  std::map<size_t, std::vector<void*>> spare{};
};

Pages& pages() {
  static Pages all;
  return all;
}

}  // namespace

std::shared_ptr<void> device_memory(size_t bytes) {
  Pages& all = pages();
  bytes = (bytes + 63) / 64 * 64;
  std::vector<void*>& spare = all.spare[bytes];
  if (spare.empty()) {
    if (all.first == MAP_FAILED || bytes > kRange - all.used) throw std::bad_alloc();
    spare.push_back(static_cast<char*>(all.first) + all.used);
    all.used += bytes;
  }
  void* memory = spare.back();
  spare.pop_back();
  const InKernels access;
  std::memset(memory, 0, bytes);
  return {memory, [&spare](void* back) { spare.push_back(back); }};
}

bool open_device_memory(bool open) {
  Pages& all = pages();
  if (open == all.open) return open;
  if (mprotect(all.first, kRange, open ? PROT_READ | PROT_WRITE : PROT_NONE) != 0) {
    std::perror("mhd: error: device: emulated");
    std::abort();
  }
  all.open = open;
  return !open;
}

}  // namespace mhd
