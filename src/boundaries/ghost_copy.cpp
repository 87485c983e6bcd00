#include "boundaries/ghost_copy.hpp"

#include "base/prefetch.hpp"
#include "grid/loop.hpp"

namespace mhd {
namespace {

double parity(const Grid& grid, const Variable& variable, int d, BoundaryType type) {
  const bool normal = variable.component == d;
  const bool is_vector = variable.kind == Kind::momentum || variable.kind == Kind::field;
  if (type == BoundaryType::axis) {
    return is_vector && (normal || variable.component == grid.azimuth()) ? -1 : 1;
  }
  const double as_velocity = is_vector && normal ? -1 : 1;
  // A conducting wall mirrors the field like a velocity; an equator, which it crosses, does not.
  const bool magnetic = variable.kind == Kind::field || variable.kind == Kind::cleaning;
  return type == BoundaryType::equator && magnetic ? -as_velocity : as_velocity;
}

/// Each row has a few values at its ends, so the time goes to waiting for memory. The place is the
/// number of a row and of its plane, so the inner loop goes from row to row.
MHD_KERNEL void copy_within_row(const Index& place, View from, View to,
                                std::span<const Image> images) {
  const double* in = from.at({0, place[0], place[1]});
  double* out = to.at({0, place[0], place[1]});
  const std::ptrdiff_t ahead = 8 * to.stride(1);
  for (const auto& [ghost, source, sign] : images) {
    prefetch(out + ahead + ghost);
    prefetch(in + ahead + source);
    out[ghost] = sign * in[source];
  }
}

MHD_KERNEL void copy_rows(const Run& run, View from, View to, int d,
                          std::span<const Image> images) {
  for (const auto [ghost, source, sign] : images) {
    const double* in = from.at(placed(run.start, d, source));
    double* out = to.at(placed(run.start, d, ghost));
    for (int i = 0; i < run.count; ++i) out[i] = sign * in[i];
  }
}

}  // namespace

std::vector<Image> ghost_images(const Grid& grid, const Variable& variable, int d, int side,
                                int depth) {
  const int n = grid.cells(d);

  const int on_face = has(variable.location, d) ? 1 : 0;
  const int last = n - 1 + on_face;
  std::vector<Image> images;
  for (int ghost = side == 0 ? -depth : last + 1; ghost < (side == 0 ? 0 : n + on_face + depth);
       ++ghost) {
    Image image{ghost, ghost, 1};
    while (image.source < 0 || image.source > last) {
      const bool below = image.source < 0;
      const BoundaryType type = grid.axis(d).sides[below ? 0 : 1].base;
      if (mirrors(type)) {
        image.source = (below ? 0 : 2 * n) - 1 + on_face - image.source;
        image.sign *= parity(grid, variable, d, type);
      } else {
        image.source = below ? 0 : last;
      }
    }
    images.push_back(image);
  }
  return images;
}

void copy_images(const View& from, const View& to, int d, const Box& across,
                 const std::vector<Image>& images) {
  if (d > 0) return launch<copy_rows>(across.layer(d, 0), from, to, d, images);
  const Box rows{{across.lo[1], across.lo[2], 0}, {across.hi[1], across.hi[2], 1}};
  launch<copy_within_row>(rows, from, to, images);
}

}  // namespace mhd
