// The values around a ring, as a kernel holds them while it works on it. Each lane is a ring of its
// own, so such a kernel runs on the first cells of the rings.
#pragma once

#include <vector>

#include "base/prefetch.hpp"
#include "grid/loop.hpp"

namespace mhd {

/// Values at the cells 0 to n - 1 of a ring, with room for two more at each end. Copies share them.
class RingView {
 public:
  static constexpr int kRoom = 4;

  RingView() = default;
  constexpr RingView(Lanes* memory, int cells) : values_(memory + kRoom / 2), cells_(cells) {}

  constexpr Lanes& operator[](int j) const { return values_[j]; }
  [[nodiscard]] constexpr int cells() const { return cells_; }

  /// Gives cell j the `value(j)`.
  template <class Value>
  MHD_INLINE void set(const Value& value) const {
    for (int j = 0, n = cells_; j < n; ++j) values_[j] = value(j);
  }
  /// Cell j is at `first + j * stride`.
  MHD_INLINE void read(const double* first, std::ptrdiff_t stride) const {
    set([&](int j) {
      fetch_next(first + j * stride);
      return load(first + j * stride);
    });
    close();
  }
  MHD_INLINE void write(double* first, std::ptrdiff_t stride) const {
    for (int j = 0, n = cells_; j < n; ++j) {
      fetch_next(first + j * stride);
      store(first + j * stride, values_[j]);
    }
  }
  /// Fills the room at the ends.
  MHD_INLINE void close() const {
    for (int j = 0; j < 2; ++j) {
      values_[cells_ + j] = values_[j];
      values_[-1 - j] = values_[cells_ - 1 - j];
    }
  }

 private:
  /// The processor does not foresee the rings that come next.
  MHD_INLINE static void fetch_next(const double* value) { prefetch<2>(value + 8); }

  Lanes* values_ = nullptr;
  int cells_ = 0;
};

/// Hands out rings with arbitrary values. What is taken from a copy is free again when that goes.
struct SpareRings {
  Lanes* memory;
  int cells;

  [[nodiscard]] constexpr RingView operator[](int n) const {
    return {memory + n * (cells + RingView::kRoom), cells};
  }
  constexpr RingView take() { return take(1)[0]; }
  constexpr SpareRings take(int count) {
    const SpareRings taken = *this;
    memory += count * (cells + RingView::kRoom);
    return taken;
  }
};

/// Where the spare rings of each place of a launch lie.
class RingScratch {
 public:
  [[nodiscard]] constexpr SpareRings at(const Index& start) const {
    const std::ptrdiff_t row =
        (start[2] - places_.lo[2]) * places_.size(1) + start[1] - places_.lo[1];
    return {memory_ + (row * places_.size(0) + start[0] - places_.lo[0]) / kLanes * pitch_, cells_};
  }

 private:
  friend class RingMemory;

  Lanes* memory_ = nullptr;
  Box places_;
  int cells_ = 0;
  std::ptrdiff_t pitch_ = 0;
};

/// Owns that. On the CPU the places take turns, and so all use the same.
class RingMemory : public RingScratch {
 public:
  /// For `count` rings of that many `cells`, at each place within a box.
  RingMemory(const Box& places, int cells, int count) {
    const std::ptrdiff_t size = static_cast<std::ptrdiff_t>(count) * (cells + RingView::kRoom);
    places_ = places.grown(0, 0, -places.size(0) & (kLanes - 1));
    cells_ = cells;
    pitch_ = emulates_device ? size : 0;
    values_.resize(size + pitch_ * places_.count() / kLanes, 0.0);
    memory_ = values_.data();
  }
  RingMemory(const RingMemory&) = delete;
  RingMemory& operator=(const RingMemory&) = delete;
  ~RingMemory() = default;

 private:
  std::vector<Lanes> values_;
};

}  // namespace mhd
