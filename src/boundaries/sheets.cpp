#include "boundaries/sheets.hpp"

#include "grid/loop.hpp"

namespace mhd {
namespace {

MHD_KERNEL void find_ring_means(const Run& firsts, View values, int around, int cells, View means) {
  const double* first = values.at(firsts.start);
  for (const int i : firsts) {
    Lanes sum = 0.0;
    for (int n = 0; n < cells; ++n) sum += load(first + n * values.stride(around) + i);
    store(means.at(firsts.at(i)), sum / static_cast<double>(cells));
  }
}

}  // namespace

Field ring_means(const Grid& grid, const View& values, const Box& rings) {
  const int around = grid.azimuth();
  const Box firsts = rings.layer(around, 0);
  Field means = new_sheet(firsts);
  launch<find_ring_means>(firsts, values, around, rings.size(around), means);
  return means;
}

}  // namespace mhd
