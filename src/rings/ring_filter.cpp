#include "rings/ring_filter.hpp"

#include <numbers>

#include "physics/fused.hpp"

namespace mhd {

RingBundle::RingBundle(const Cutoff& cutoff, const Box& points) : cutoff_(cutoff), points_(points) {
  for (int j = 0; j < cutoff.cells; ++j) {
    const double angle = 2 * std::numbers::pi * j / cutoff.cells;
    turns_.push_back({std::cos(angle), std::sin(angle)});
  }
}

void RingBundle::for_all(const Cutoff& cutoff, const Box& points,
                         const std::function<void(const RingBundle&)>& visit) {
  if (!cutoff) return;
  RingBundle rings(cutoff, points);
  for_rows(points.layer(cutoff.around, 0), [&](Index at) {
    for (; at[0] < points.hi[0]; at[0] += kLanes) {
      const Lanes share = load(cutoff.share.at(at));
      rings.narrow_ = first_lanes(points.hi[0] - at[0]) && share < Lanes(1.0);
      if (!anywhere(rings.narrow_)) continue;
      rings.start_ = at;
      rings.share_ = choose(rings.narrow_, share, Lanes(1.0));
      rings.waves_ = choose(rings.narrow_, load(cutoff.waves.at(at)), Lanes(0.0));
      visit(rings);
    }
  });
}

RingValues RingBundle::read(const Field& field) const {
  RingValues values(cutoff_.cells);
  const double* first = field.at(start_);
  const std::ptrdiff_t stride = field.stride(cutoff_.around);
  for (int j = 0; j < cutoff_.cells; ++j) values[j] = load(first + j * stride);
  return values;
}

void RingBundle::write(const RingValues& values, const Field& field) const {
  const int n = cutoff_.cells;
  double* first = field.at(start_);
  const std::ptrdiff_t stride = field.stride(cutoff_.around);
  for (int j = points_.lo[cutoff_.around]; j < points_.hi[cutoff_.around]; ++j)
    store_where(narrow_, first + j * stride, values[j >= 0 && j < n ? j : (j % n + n) % n]);
}

/// The even and the odd part about the first cell are half as long as the ring. They count from the
/// first cell's value, so that a uniform ring keeps its bits.
[[gnu::flatten]] RingValues RingBundle::long_waves(const RingValues& values,
                                                   const Lanes& damping) const {
  const int n = cutoff_.cells;
  const int half = n / 2;
  std::vector<std::array<Lanes, 2>> parts(half + 1, {0.0, 0.0});
  Lanes sum = 0.0;
  for (int j = 1; j <= half; ++j) {
    const Lanes ahead = values[j] - values[0];
    const Lanes behind = 2 * j == n ? Lanes(0.0) : values[n - j] - values[0];
    parts[j] = {ahead + behind, 2 * j == n ? Lanes(0.0) : ahead - behind};
    sum += parts[j][0];
  }
  std::vector<std::array<Lanes, 2>> kept(half + 1, {sum / n, 0.0});
  const auto most = static_cast<int>(largest(waves_));
  for (int m = 1; m <= most; ++m) {
    const auto around = [&](const auto& visit) {
      for (int j = 0, turn = 0; j <= half; ++j, turn += turn + m < n ? m : m - n)
        visit(j, turns_[turn]);
    };
    std::array<Lanes, 2> wave{0.0, 0.0};
    around([&](int j, const auto& turn) {
      unroll<2>([&](auto k) { wave[k] = plus_product(wave[k], turn[k], parts[j][k]); });
    });
    const Lanes left = m > 1 ? 1.0 - damping * square(square(Lanes(m) / waves_)) : Lanes(1.0);
    for (Lanes& size : wave) size = choose(waves_ >= Lanes(m), size * (2.0 / n) * left, Lanes(0.0));
    around([&](int j, const auto& turn) {
      unroll<2>([&](auto k) { kept[j][k] = plus_product(kept[j][k], turn[k], wave[k]); });
    });
  }
  RingValues result(n);
  for (int j = 0; j <= half; ++j) {
    result[(n - j) % n] = values[0] + (kept[j][0] - kept[j][1]);
    result[j] = values[0] + (2 * j == n ? kept[j][0] : kept[j][0] + kept[j][1]);
  }
  return result;
}

RingValues RingBundle::running_mean(const RingValues& values, const Lanes& widths) const {
  const int n = cutoff_.cells;
  const Lanes window = min(widths / share_, Lanes(n));
  RingValues means = values;
  for (int offset = 1; 2 * offset - 1 < largest(window); ++offset) {
    const Lanes weight = clip(0.5 * window + (0.5 - offset), Lanes(0.0), Lanes(1.0)) / window;
    for (int j = 0; j < n; ++j) {
      means[j] += weight * ((values[(j + offset) % n] - values[j]) +
                            (values[(j + n - offset) % n] - values[j]));
    }
  }
  return means;
}

RingRanges RingBundle::running_range(const RingRanges& ranges) const {
  const int n = cutoff_.cells;
  const Lanes reach = min(1.0 / share_, Lanes(0.5 * n));
  RingRanges spans = ranges;
  for (int offset = 1; offset - 1 < largest(reach); ++offset) {
    const LaneMask near = Lanes(offset - 1.0) < reach;
    for (int j = 0; j < n; ++j) {
      const auto wider =
          joined(spans[j], joined(ranges[(j + offset) % n], ranges[(j + n - offset) % n]));
      unroll<2>([&](auto end) { spans[j][end] = choose(near, wider[end], spans[j][end]); });
    }
  }
  return spans;
}

void filter(const Cutoff& cutoff, ShortWaves rest, const Box& points, const Field& values) {
  RingBundle::for_all(cutoff, points, [&](const RingBundle& rings) {
    const RingValues all = rings.read(values);
    RingValues kept = rings.long_waves(all);
    for (size_t j = 0; rest == ShortWaves::slowed && j < all.size(); ++j)
      kept[j] += rings.share() * (all[j] - kept[j]);
    rings.write(kept, values);
  });
}

RingValues kept_within(RingValues amount, const RingValues& rho, const RingRanges& ranges) {
  Lanes cut = 0.0;
  Lanes mass = 0.0;
  for (size_t j = 0; j < rho.size(); ++j) {
    const Lanes within = min(max(amount[j], ranges[j][0] * rho[j]), ranges[j][1] * rho[j]);
    cut += std::exchange(amount[j], within) - within;
    mass += rho[j];
  }
  const auto room = [&](size_t j) {
    return choose(cut > Lanes(0.0), ranges[j][1], ranges[j][0]) * rho[j] - amount[j];
  };
  Lanes spare = 0.0;
  for (size_t j = 0; j < rho.size(); ++j) spare += room(j);
  const LaneMask fits = abs(cut) < abs(spare);
  const Lanes share = choose(fits, cut / spare, Lanes(1.0));
  const Lanes rest = choose(fits, Lanes(0.0), (cut - spare) / mass);
  for (size_t j = 0; j < rho.size(); ++j) amount[j] += share * room(j) + rest * rho[j];
  return amount;
}

Cutoff where_even(const Grid& grid, const Cutoff& cutoff, std::initializer_list<Field> fields) {
  // All blocks take the same way, and so round alike.
  if (!grid.settings().ring_average) return {};
  Cutoff chosen = no_cutoff(grid);
  chosen.waves = cutoff.waves;
  RingBundle::for_all(cutoff, grid.grown(grid.interior(), 1), [&](const RingBundle& rings) {
    LaneMask even = rings.narrow();
    for (const Field& field : fields) even = even && is_even(rings.read(field));
    store_where(even, chosen.share.at(rings.start()), rings.share());
  });
  return chosen;
}

}  // namespace mhd
