// Fuses several passes over a tile into one. Each pass is a task that works on one row at a time
// and trails the passes that it needs by a fixed lag, so what they hand on stays in the cache.
//
// A GPU runs each task over the whole tile before the next, and its buffers hold all rows. So a
// task may read at other points only what earlier tasks have written.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "grid/loop.hpp"
#include "grid/workspace.hpp"

namespace mhd {

/// The size of the fewest nearly equal tiles, of at most `limit`, that cover `total`.
constexpr int even_share(int total, int limit) {
  const int tiles = (total + limit - 1) / limit;
  return (total + tiles - 1) / tiles;
}

/// How many rows of a box a tile takes along axis 1: in three dimensions, about `cells` in a plane.
constexpr int rows_per_tile(const Box& box, int cells) {
  return box.size(2) == 1 ? box.size(1)
                          : even_share(box.size(1), std::max(cells / box.size(0), 16));
}

/// At each position of the front, the tasks run in their order.
inline void run_wavefront(std::span<const RowTask> tasks) {
  if (emulates_device) {
    const InKernels access;
    for (const RowTask& task : tasks) {
      for (const Run& run : shuffled_runs(task.rows, task.width)) task.work(run.start, run.count);
    }
    return;
  }
  Box front{{0, INT32_MAX, INT32_MAX}, {1, INT32_MIN, INT32_MIN}};
  for (const RowTask& task : tasks) {
    for (int d = 1; d < 3; ++d) {
      front = front.with(d, std::min(front.lo[d], task.rows.lo[d] + task.lag[d]),
                         std::max(front.hi[d], task.rows.hi[d] + task.lag[d]));
    }
  }
  for_rows(front, [&](const Index& position) {
    for (const RowTask& task : tasks) {
      const Box& rows = task.rows;
      const int j = position[1] - task.lag[1];
      const int k = position[2] - task.lag[2];
      if (j >= rows.lo[1] && j < rows.hi[1] && k >= rows.lo[2] && k < rows.hi[2]) {
        task.work({rows.lo[0], j, k}, rows.size(0));
      }
    }
  });
}

/// The last few rows that a task wrote. A row holds its variables one after another, `pitch` apart.
/// With a lifetime of zero it is one row, which serves a kernel as scratch memory at its own
/// points.
class RowBuffer {
 public:
  RowBuffer() = default;
  /// Rows lie within `extent`, and are last read `lifetime` positions after they are written. If
  /// nothing is written beyond a `width`, short rows lie side by side within the pitch. The
  /// processor then finds the next one where it looks ahead.
  RowBuffer(Workspace::Supply& supply, const Box& extent, int variables, int pitch,
            const Index& lifetime, int width = 0)
      : origin_(extent.lo),
        plane_(extent.size(1)),
        depth_(emulates_device ? extent.size(2) * plane_ : lifetime[2] * plane_ + lifetime[1] + 1),
        inverse_depth_(UINT64_MAX / depth_ + 1),
        pitch_(pitch),
        row_(static_cast<std::ptrdiff_t>(variables) * pitch) {
    const std::ptrdiff_t abreast = width > 0 ? pitch / width : 1;
    std::vector<std::ptrdiff_t> starts(depth_);
    for (std::ptrdiff_t n = 0; n < depth_; ++n)
      starts[n] = n / abreast * row_ + n % abreast * width;
    starts_ = supply.keep(std::move(starts));
    memory_ = supply.take((depth_ + abreast - 1) / abreast * row_);
  }

  [[nodiscard]] constexpr int variables() const { return static_cast<int>(row_ / pitch_); }

  /// Moves the extent to another tile that is no larger.
  void move_to(const Index& corner) { origin_ = corner; }

  [[nodiscard]] constexpr double* at(const Index& index, int variable = 0) const {
    const auto order =
        static_cast<unsigned>((index[2] - origin_[2]) * plane_ + index[1] - origin_[1]);
    // order % depth_, without a division, which short rows would feel (Lemire, Kaser & Kurz 2019).
    __extension__ using Wide = unsigned __int128;
    const auto row = static_cast<size_t>((Wide{inverse_depth_ * order} * depth_) >> 64U);
    return memory_ + (starts_[row] + variable * pitch_ + (index[0] - origin_[0]));
  }

  /// As the `values` and the `vector` of the stencils.
  [[nodiscard]] constexpr auto rows_of(int variable) const {
    return [this, variable](const Index& index) { return at(index, variable); };
  }
  [[nodiscard]] constexpr auto rows() const {
    return [this](int variable, const Index& index) { return at(index, variable); };
  }

 private:
  Index origin_{};
  int plane_ = 0;
  unsigned depth_ = 1;
  std::uint64_t inverse_depth_ = 0;
  std::ptrdiff_t pitch_ = 0;
  std::ptrdiff_t row_ = 0;
  const std::ptrdiff_t* starts_ = nullptr;
  double* memory_ = nullptr;
};

}  // namespace mhd
