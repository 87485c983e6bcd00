#include "grid/field.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "grid/loop.hpp"

namespace mhd {
namespace {

/// Index 0 of each row is aligned.
int left_padding(const Box& box) {
  return (box.lo[0] % kRowAlignment + kRowAlignment) % kRowAlignment;
}
std::ptrdiff_t pitch(const Box& box) { return padded(left_padding(box) + box.size(0)); }

size_t value_count(const Box& box) {
  return pitch(box) * box.size(1) * box.size(2) + size_t{2} * kRowAlignment;
}

MHD_KERNEL void copy_values(const Run& run, View from, View to) {
  copy_points(from.at(run.start), run.count, to.at(run.start));
}

MHD_KERNEL void fill_values(const Index& at, View field, double value) { field[at] = value; }

}  // namespace

std::shared_ptr<double> allocate(size_t count, size_t offset) {
  constexpr size_t kHugePage = size_t{2} << 20U;
  const size_t bytes = (count + offset) * sizeof(double);
  if (emulates_device) {
    const std::shared_ptr<void> pages = device_memory(bytes);
    return {pages, static_cast<double*>(pages.get()) + offset};
  }
  // Each row of a large field lies in another small page. The rest beyond the last huge page stays
  // in small ones, so that nothing is wasted.
  const size_t alignment = bytes >= kHugePage ? kHugePage : 64;
  void* memory = nullptr;
  while (posix_memalign(&memory, alignment, bytes) != 0) {
    // As `new` does, which would round the size up to the alignment.
    if (std::get_new_handler() == nullptr) throw std::bad_alloc();
    std::get_new_handler()();
  }
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  std::memset(memory, 0, bytes);
  return {std::shared_ptr<void>(memory, std::free), static_cast<double*>(memory) + offset};
}

Field::Field(const Box& box) : Field(box, allocate(value_count(box))) {}

Field::Field(const Box& box, std::shared_ptr<double> memory) : memory_(std::move(memory)) {
  stride_ = {1, pitch(box), pitch(box) * box.size(1)};
  origin_ = memory_.get() +
            (left_padding(box) - box.lo[0] - box.lo[1] * stride_[1] - box.lo[2] * stride_[2]);
}

Field Field::spread_along(int axis) const {
  Field spread = *this;
  spread.stride_.at(axis) = 0;
  return spread;
}

void copy(const View& from, const View& to, const Box& box) { launch<copy_values>(box, from, to); }

void fill(const View& field, const Box& box, double value) {
  launch<fill_values>(box, field, value);
}

FieldPool::FieldPool(const Box& box) : box_(box), store_(std::make_shared<Store>()) {}

size_t FieldPool::bytes_per_field(const Box& box) { return value_count(box) * sizeof(double); }

void FieldPool::trim() const {
  std::erase_if(store_->all, [&](const auto& memory) {
    return std::ranges::count(store_->spare, memory.get()) > 0;
  });
  store_->spare.clear();
}

Field FieldPool::take() const {
  if (store_->spare.empty()) {
    // Staggered starts keep the same cell of different fields out of the same cache set.
    // A small field gives at most a quarter of its size to that.
    const size_t room = value_count(box_) / kRowAlignment / 4 + 1;
    const size_t offset = store_->all.size() * 37 % room * kRowAlignment;
    store_->spare.push_back(store_->all.emplace_back(allocate(value_count(box_), offset)).get());
  }
  double* memory = store_->spare.back();
  store_->spare.pop_back();
  return {box_, {memory, [store = store_](double* back) { store->spare.push_back(back); }}};
}

}  // namespace mhd
