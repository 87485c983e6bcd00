// Arrays over a box of indices.
#pragma once

#include <memory>
#include <vector>

#include "base/box.hpp"

namespace mhd {

/// Rows are aligned and padded to this many values, which holds a whole number of vectors on any
/// processor. Kernels may therefore run over the end of a row.
inline constexpr int kRowAlignment = 8;

constexpr int padded(int count) {
  return (count + kRowAlignment - 1) / kRowAlignment * kRowAlignment;
}

/// Where the values of a field lie. It is all that a kernel knows of one, and keeps nothing alive.
class View {
 public:
  constexpr explicit operator bool() const { return origin_ != nullptr; }
  [[nodiscard]] constexpr double* at(const Index& index) const {
    return origin_ + (index[0] + index[1] * stride_[1] + index[2] * stride_[2]);
  }
  constexpr double& operator[](const Index& index) const { return *at(index); }
  [[nodiscard]] constexpr std::ptrdiff_t stride(int axis) const { return stride_[axis]; }

 private:
  friend class Field;

  double* origin_ = nullptr;
  std::array<std::ptrdiff_t, 3> stride_{};
};

/// A handle: copies share their values, as copies of a pointer do.
class Field : public View {
 public:
  Field() = default;
  /// Zeros, in memory of its own.
  explicit Field(const Box& box);

  /// The same values at every index along `axis`, which must not be axis 0.
  [[nodiscard]] Field spread_along(int axis) const;

 private:
  friend class FieldPool;
  Field(const Box& box, std::shared_ptr<double> memory);

  std::shared_ptr<double> memory_;
};

using VectorField = std::array<Field, 3>;

struct VectorView : std::array<View, 3> {
  VectorView() = default;
  constexpr VectorView(View first, View second, View third) : array{first, second, third} {}
  // NOLINTNEXTLINE(google-explicit-constructor)
  VectorView(const VectorField& fields) : array{fields[0], fields[1], fields[2]} {}
};

constexpr bool same_values(const View& a, const View& b) { return a.at({}) == b.at({}); }
/// Both write exactly the points of the box.
void copy(const View& from, const View& to, const Box& box);
void fill(const View& field, const Box& box, double value);

/// Hands out fields of one size and takes them back when their last handle goes, so that the parts
/// of a step share their working memory. A field's first values are arbitrary.
class FieldPool {
 public:
  explicit FieldPool(const Box& box);

  [[nodiscard]] Field take() const;
  /// Frees the fields that are not out.
  void trim() const;
  /// The most fields that were ever out at once.
  [[nodiscard]] size_t high_water() const { return store_->all.size(); }
  static size_t bytes_per_field(const Box& box);

 private:
  struct Store {
    std::vector<std::shared_ptr<double>> all;
    std::vector<double*> spare;
  };
  Box box_;
  std::shared_ptr<Store> store_;
};

/// Zeroed memory, aligned to a cache line.
std::shared_ptr<double> allocate(size_t count, size_t offset = 0);

}  // namespace mhd
