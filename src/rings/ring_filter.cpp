#include "rings/ring_filter.hpp"

#include <numbers>

#include "base/fused.hpp"

namespace mhd {
namespace {

MHD_HOST_DEVICE void filter_rings(const Run& run, const NarrowRings& narrow, ShortWaves rest,
                                  View values) {
  RingBundle::for_all(run, narrow, [&](RingBundle rings) {
    const RingView all = rings.keep(rings.values(values));
    const RingView kept = rings.spare.take();
    rings.long_waves(all, 0.0, kept);
    if (rest == ShortWaves::slowed)
      kept.set([&](int j) { return kept[j] + rings.share() * (all[j] - kept[j]); });
    rings.write(kept, values);
  });
}

MHD_KERNEL void choose_even(const Run& run, const NarrowRings& narrow,
                            std::span<const Field> fields, View share) {
  RingBundle::for_all(run, narrow, [&](const RingBundle& rings) {
    LaneMask even = rings.narrow();
    for (const View& field : fields) even = even && is_even(rings.range_of(rings.values(field)));
    store_where(even, share.at(rings.start()), rings.share());
  });
}

}  // namespace

std::vector<std::array<double, 2>> turns_of(int cells) {
  std::vector<std::array<double, 2>> turns;
  for (int j = 0; j < cells; ++j) {
    const double angle = 2 * std::numbers::pi * j / cells;
    turns.push_back({std::cos(angle), std::sin(angle)});
  }
  return turns;
}

MHD_HOST_DEVICE void RingBundle::write(RingView values, const View& field) const {
  const int n = spare.cells;
  double* first = field.at(start_);
  const std::ptrdiff_t stride = field.stride(all_->around);
  for (int j = all_->points.lo[all_->around]; j < all_->points.hi[all_->around]; ++j)
    store_where(narrow_, first + j * stride, values[j >= 0 && j < n ? j : (j % n + n) % n]);
}

/// The even and the odd part about the first cell are half as long as the ring. They count from the
/// first cell's value, so that a uniform ring keeps its bits.
[[gnu::flatten]] MHD_HOST_DEVICE void RingBundle::long_waves(RingView values, const Lanes& damping,
                                                             RingView result) const {
  const int n = spare.cells;
  const int half = n / 2;
  // The even and the odd value of a cell lie side by side in one spare ring.
  const auto pairs = [](RingView ring) { return [ring](int j) { return &ring[2 * j]; }; };
  const auto parts = pairs(spare[0]);
  const auto kept = pairs(spare[1]);
  const std::array<double, 2>* turns = all_->turns.data();
  parts(0)[0] = parts(0)[1] = 0.0;
  Lanes sum = 0.0;
  for (int j = 1; j <= half; ++j) {
    const Lanes ahead = values[j] - values[0];
    const Lanes behind = 2 * j == n ? Lanes(0.0) : values[n - j] - values[0];
    parts(j)[0] = ahead + behind;
    parts(j)[1] = 2 * j == n ? Lanes(0.0) : ahead - behind;
    sum += parts(j)[0];
  }
  const Lanes mean = sum / n;
  for (int j = 0; j <= half; ++j) {
    kept(j)[0] = mean;
    kept(j)[1] = 0.0;
  }
  const auto most = static_cast<int>(largest(waves_));
  for (int m = 1; m <= most; ++m) {
    const auto around = [&](const auto& visit) {
      for (int j = 0, turn = 0; j <= half; ++j, turn += turn + m < n ? m : m - n)
        visit(j, turns[turn]);
    };
    std::array<Lanes, 2> wave{0.0, 0.0};
    around([&](int j, const auto& turn) {
      unroll<2>([&](auto k) { wave[k] = plus_product(wave[k], turn[k], parts(j)[k]); });
    });
    const Lanes left = m > 1 ? 1.0 - damping * square(square(Lanes(m) / waves_)) : Lanes(1.0);
    for (Lanes& size : wave) size = choose(waves_ >= Lanes(m), size * (2.0 / n) * left, Lanes(0.0));
    around([&](int j, const auto& turn) {
      unroll<2>([&](auto k) { kept(j)[k] = plus_product(kept(j)[k], turn[k], wave[k]); });
    });
  }
  for (int j = 0; j <= half; ++j) {
    result[(n - j) % n] = values[0] + (kept(j)[0] - kept(j)[1]);
    result[j] = values[0] + (2 * j == n ? kept(j)[0] : kept(j)[0] + kept(j)[1]);
  }
}

MHD_HOST_DEVICE void RingBundle::running_mean(RingView values, const Lanes& widths,
                                              RingView means) const {
  const int n = spare.cells;
  const Lanes window = min(widths / share_, Lanes(n));
  means.set([&](int j) { return values[j]; });
  for (int offset = 1; 2 * offset - 1 < largest(window); ++offset) {
    const Lanes weight = clip(0.5 * window + (0.5 - offset), Lanes(0.0), Lanes(1.0)) / window;
    for (int j = 0; j < n; ++j) {
      means[j] += weight * ((values[(j + offset) % n] - values[j]) +
                            (values[(j + n - offset) % n] - values[j]));
    }
  }
}

MHD_HOST_DEVICE void RingBundle::running_range(const RingRanges& ranges,
                                               const RingRanges& spans) const {
  const int n = spare.cells;
  const Lanes reach = min(1.0 / share_, Lanes(0.5 * n));
  const auto [least, most] = ranges;
  unroll<2>([&](auto end) { spans[end].set([&](int j) { return ranges[end][j]; }); });
  for (int offset = 1; offset - 1 < largest(reach); ++offset) {
    const LaneMask near = Lanes(offset - 1.0) < reach;
    for (int j = 0; j < n; ++j) {
      const int ahead = (j + offset) % n;
      const int behind = (j + n - offset) % n;
      spans[0][j] = choose(near, min(spans[0][j], min(least[ahead], least[behind])), spans[0][j]);
      spans[1][j] = choose(near, max(spans[1][j], max(most[ahead], most[behind])), spans[1][j]);
    }
  }
}

void filter(const Cutoff& cutoff, ShortWaves rest, const Box& points, const View& values) {
  launch_on_rings<filter_rings>(cutoff, points, 2, rest, values);
}

Cutoff where_even(const Grid& grid, const Cutoff& cutoff, std::initializer_list<Field> fields) {
  // All blocks take the same way, and so round alike.
  if (!grid.settings().ring_average) return {};
  Cutoff chosen = no_cutoff(grid);
  chosen.waves = cutoff.waves;
  launch_on_rings<choose_even>(cutoff, grid.grown(grid.interior(), 1), 0, fields, chosen.share);
  return chosen;
}

}  // namespace mhd
