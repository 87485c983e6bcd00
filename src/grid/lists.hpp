// Owns the lists that kernels read, so that what they are given can be plain.
#pragma once

#include <memory>
#include <span>
#include <vector>

namespace mhd {

/// Copies share the lists.
class Lists {
 public:
  template <class T>
  std::span<T> keep(std::vector<T> list) {
    if (list.empty()) return {};
    const auto kept = std::make_shared<std::vector<T>>(std::move(list));
    all_.push_back(kept);
    return *kept;
  }

 private:
  std::vector<std::shared_ptr<void>> all_;
};

}  // namespace mhd
