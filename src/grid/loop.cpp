#include "grid/loop.hpp"

#include <random>

namespace mhd {

std::vector<Run> shuffled_runs(const Box& box, int width) {
  static std::minstd_rand random;
  std::vector<Run> runs;
  for_rows(box, [&](Index at) {
    for (; at[0] < box.hi[0]; at[0] += width)
      runs.push_back({at, std::min(width, box.hi[0] - at[0])});
  });
  std::shuffle(runs.begin(), runs.end(), random);
  return runs;
}

}  // namespace mhd
