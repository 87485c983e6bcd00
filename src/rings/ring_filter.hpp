// Takes the short waves out of narrow rings. The filter is symmetric and keeps each ring's sum, so
// an operator between two such filters still conserves and never amplifies.
#pragma once

#include <span>

#include "grid/rings.hpp"
#include "rings/ring_view.hpp"

namespace mhd {

/// The least and the greatest value, for each cell around some rings.
using RingRanges = std::array<RingView, 2>;

/// What a kernel knows of the rings of a box.
struct NarrowRings {
  /// As in their `Cutoff`.
  int around;
  View waves, share;
  /// The rings are written as far around as this goes.
  Box points;
  /// The cosine and the sine of each whole number of cells.
  std::span<const std::array<double, 2>> turns;
  RingScratch scratch;
};

/// As many rings as a vector holds, side by side along axis 0.
class RingBundle {
 public:
  /// Its functions need that many spare rings, beyond those that have been taken.
  static constexpr int kRings = 2;

  /// Calls `visit` for those of a run that have a narrow one among them.
  template <class Visit>
  MHD_INLINE static void for_all(const Run& run, const NarrowRings& all, const Visit& visit) {
    for (const int i : run) {
      const LaneMask narrow = run.inside(i) && load(all.share.at(run.at(i))) < Lanes(1.0);
      if (anywhere(narrow)) visit(RingBundle(all, run.at(i), narrow));
    }
  }

  [[nodiscard]] constexpr const Index& start() const { return start_; }
  [[nodiscard]] constexpr const Lanes& share() const { return share_; }
  [[nodiscard]] constexpr const LaneMask& narrow() const { return narrow_; }

  /// A field's value, as a function of the cell.
  [[nodiscard]] MHD_INLINE auto values(const View& field) const {
    return [first = field.at(start_), stride = field.stride(all_->around)](int j) {
      return load(first + j * stride);
    };
  }
  /// A spare ring with `value(j)` in cell j.
  template <class Value>
  [[nodiscard]] MHD_INLINE RingView keep(const Value& value) {
    const RingView ring = spare.take();
    ring.set(value);
    return ring;
  }
  /// The least and the greatest `value(j)` of each ring.
  template <class Value>
  [[nodiscard]] MHD_INLINE std::array<Lanes, 2> range_of(const Value& value) const {
    std::array<Lanes, 2> range{value(0), value(0)};
    for (int j = 1; j < spare.cells; ++j) {
      const Lanes one = value(j);
      range = {min(range[0], one), max(range[1], one)};
    }
    return range;
  }
  /// To the narrow rings alone.
  MHD_HOST_DEVICE void write(RingView values, const View& field) const;

  /// The shortest of them lose the share `damping`, and longer ones far less. The first, which a
  /// uniform vector has, loses nothing.
  MHD_HOST_DEVICE void long_waves(RingView values, const Lanes& damping, RingView result) const;
  /// Over the width that counts, times `widths`. Unlike the long waves, it stays within the range
  /// of the values.
  MHD_HOST_DEVICE void running_mean(RingView values, const Lanes& widths, RingView means) const;
  /// What the ranges span within that width to either side.
  MHD_HOST_DEVICE void running_range(const RingRanges& ranges, const RingRanges& spans) const;

  SpareRings spare;

 private:
  MHD_INLINE RingBundle(const NarrowRings& all, const Index& start, const LaneMask& narrow)
      : spare(all.scratch.at(start)),
        all_(&all),
        start_(start),
        waves_(choose(narrow, load(all.waves.at(start)), Lanes(0.0))),
        share_(choose(narrow, load(all.share.at(start)), Lanes(1.0))),
        narrow_(narrow) {}

  const NarrowRings* all_;
  Index start_;
  Lanes waves_, share_;
  LaneMask narrow_;
};

std::vector<std::array<double, 2>> turns_of(int cells);

/// Launches a kernel on the rings of a box, if the cutoff has values. Its first argument is their
/// `NarrowRings`, and it takes up to `taken` spare rings.
template <auto Kernel, class... Arguments>
void launch_on_rings(const Cutoff& cutoff, const Box& points, int taken,
                     const Arguments&... arguments) {
  if (!cutoff) return;
  const Box first = points.layer(cutoff.around, 0);
  const RingMemory memory(first, cutoff.cells, taken + RingBundle::kRings);
  const auto turns = turns_of(cutoff.cells);
  launch<Kernel>(first,
                 NarrowRings{cutoff.around, cutoff.waves, cutoff.share, points, turns, memory},
                 arguments...);
}

/// Short waves that are `slowed` keep the ring's share of their size. A rate then changes them no
/// faster than the step allows, and what a first state has of them still decays.
enum class ShortWaves { slowed, removed };

/// In place. A cutoff without values does nothing.
void filter(const Cutoff& cutoff, ShortWaves rest, const Box& points, const View& values);

/// The cutoff of a block's cells, but only for those rings in which these positive values, which
/// have one layer of ghosts, vary by less than `kEvenContrast`.
Cutoff where_even(const Grid& grid, const Cutoff& cutoff, std::initializer_list<Field> fields);
inline constexpr double kEvenContrast = 2;

MHD_INLINE LaneMask is_even(const std::array<Lanes, 2>& range) {
  return kEvenContrast * range[0] > range[1] && range[0] > Lanes(0.0);
}

}  // namespace mhd
