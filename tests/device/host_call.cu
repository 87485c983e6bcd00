// A kernel whose copy ends in the host's memmove, which nvcc drops without a word.
#include <algorithm>

#include "grid/field.hpp"
#include "grid/loop.hpp"

MHD_KERNEL void copy_run(const mhd::Run& run, mhd::View from, mhd::View to) {
  std::copy_n(from.at(run.start), run.count, to.at(run.start));
}

void copy_box(const mhd::Box& box, const mhd::Field& from, const mhd::Field& to) {
  mhd::launch<copy_run>(box, from, to);
}
