#include "parallel/decomposition.hpp"

#include <cstdint>
#include <limits>
#include <utility>

namespace mhd {
namespace {

/// The work of the largest block with its ghosts. Short rows waste lanes, so axis 0 is cut last.
double cost(const Index& cells, const Index& blocks) {
  double work = 1;
  for (int d = 0; d < 3; ++d) {
    const int widest = (cells[d] + blocks[d] - 1) / blocks[d];
    work *= widest + (d == 0 ? 16 : 4);
  }
  return work;
}

}  // namespace

Decomposition::Decomposition(const Index& cells, int ranks, int least_width, AxisSet whole)
    : cells_(cells) {
  const auto most = [&](int d, int available) {
    return has(whole, d) ? 1 : std::clamp(cells[d] / least_width, 1, available);
  };
  std::pair best{true, std::numeric_limits<double>::infinity()};
  for (int a = 1; a <= most(0, ranks); ++a) {
    for (int b = 1; b <= most(1, ranks / a); ++b) {
      const Index blocks{a, b, most(2, ranks / (a * b))};
      const std::pair merit{a * b * blocks[2] < ranks, cost(cells, blocks)};
      if (merit < best) {
        best = merit;
        blocks_ = blocks;
      }
    }
  }
}

Index Decomposition::block_of(int rank) const {
  return {rank % blocks_[0], rank / blocks_[0] % blocks_[1], rank / (blocks_[0] * blocks_[1])};
}

int Decomposition::rank_of(const Index& block) const {
  return block[0] + blocks_[0] * (block[1] + blocks_[1] * block[2]);
}

int Decomposition::first_cell(int axis, int n) const {
  return static_cast<int>(std::int64_t{cells_[axis]} * n / blocks_[axis]);
}

int Decomposition::block_holding(int axis, int cell) const {
  return static_cast<int>(((cell + std::int64_t{1}) * blocks_[axis] - 1) / cells_[axis]);
}

Box Decomposition::box_of(int rank) const {
  const Index block = block_of(rank);
  Box box;
  for (int d = 0; d < 3; ++d)
    box = box.with(d, first_cell(d, block[d]), first_cell(d, block[d] + 1));
  return box;
}

}  // namespace mhd
