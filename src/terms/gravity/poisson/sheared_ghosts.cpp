#include "terms/gravity/poisson/sheared_ghosts.hpp"

#include "grid/device.hpp"
#include "terms/gravity/poisson/sheared_box.hpp"

namespace mhd {

ShearedGhosts::ShearedGhosts(const GridSettings& grid, int level, int rank, const Tiling& from,
                             const Tiling& to, int depth)
    : cells_(grid.axes[1].cells() << level), fft_(cells_), line_(cells_), spectrum_(cells_) {
  const int length = grid.axes[0].cells() << level;
  const int above = grid.dimensions() > 2 ? depth : 0;
  const int first = to.seen_by(rank).first;
  Tiling strips;
  for (int n = 0; n < std::ssize(to.boxes); ++n) {
    const Box& box = to.boxes[n];
    for (int side = 0; side < 2; ++side) {
      if (side == 0 ? box.lo[0] != 0 : box.hi[0] != length) continue;
      const int x = side == 0 ? -depth : length;
      const Box ghosts = box.with(0, x, x + depth).grown(1, depth, depth).grown(2, above, above);
      const int image = side == 0 ? length - depth : 0;
      const Box strip = ghosts.with(0, image, image + depth).with(1, 0, cells_);
      strips.add(strip, to.owners[n]);
      if (to.owners[n] != rank) continue;
      ends_.push_back({static_cast<size_t>(n - first), side, seen_from(box.lo, ghosts),
                       Index{box.lo[0] - x, box.lo[1], above}});
      const Box own = seen_from(strip.lo, strip);
      const Field lines(own);
      mhd::fill(lines, own, std::numeric_limits<double>::quiet_NaN());
      lines_.push_back(lines);
    }
  }
  plan_ = plan_copies(rank, from, strips, common_cells, placed(period_of(grid, level), 1, 0));
}

void ShearedGhosts::shift(double turns) {
  fft_.forward(line_.data(), spectrum_.data());
  const std::complex<double> step = std::polar(1.0, phase_of_image(1, turns));
  std::complex<double> by = 1.0 / cells_;
  spectrum_[0] *= by.real();
  for (int n = 1; n < cells_; n += 2) {
    by *= step;
    if (n + 1 < cells_) {
      multiply(&spectrum_[n], by);
    } else {
      spectrum_[n] *= by.real();
    }
  }
  fft_.backward(spectrum_.data(), line_.data());
}

void ShearedGhosts::fill(const Domain& domain, double turns, const Fields& from, const Fields& to) {
  exchange(domain, {{plan_, from, lines_}});
  const OnHost transforms;
  auto* values = reinterpret_cast<double*>(line_.data());
  for (size_t n = 0; n < ends_.size(); ++n) {
    const End& end = ends_[n];
    const auto cell = [&](const Index& ghost, int j) {
      return lines_[n][{ghost[0] + end.offset[0], j, ghost[2] + end.offset[2]}];
    };
    std::vector<Index> starts;
    for_each(end.ghosts.layer(1, 0), [&](const Index& ghost) {
      if (!std::isnan(cell(ghost, 0))) starts.push_back(ghost);
    });
    for (size_t first = 0; first < starts.size(); first += kLanes) {
      const auto some =
          std::span(starts).subspan(first, std::min<size_t>(kLanes, starts.size() - first));
      for (int j = 0; j < cells_; ++j) {
        for (size_t lane = 0; lane < kLanes; ++lane)
          values[j * size_t{kLanes} + lane] = lane < some.size() ? cell(some[lane], j) : 0;
      }
      shift(end.side == 0 ? -turns : turns);
      for (int j = end.ghosts.lo[1]; j < end.ghosts.hi[1]; ++j) {
        const size_t place = (j + end.offset[1] + 2 * cells_) % cells_;
        for (size_t lane = 0; lane < some.size(); ++lane)
          to[end.box][placed(some[lane], 1, j)] = values[place * kLanes + lane];
      }
    }
  }
}

}  // namespace mhd
