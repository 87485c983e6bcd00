// Memory that a kernel needs only while it runs.
//
// The kernels of a rank's blocks run one after the other, so those of one kind can all use the
// same. With many small blocks, it then stays in the cache.
#pragma once

#include <map>
#include <set>
#include <string_view>

#include "grid/field.hpp"

namespace mhd {

class Workspace {
  struct Buffer {
    size_t count = 0;
    /// Kernels may still have those that a larger one has replaced, which is the last.
    std::vector<std::shared_ptr<double>> memory;
  };

 public:
  /// Hands the buffers of a kind to one kernel, one after the other. They stay as long as the
  /// workspace.
  class Supply {
   public:
    Supply(Workspace& all, std::vector<Buffer>& buffers) : all_(&all), buffers_(&buffers) {}

    /// With arbitrary values, and room for a vector before the first and after the last.
    double* take(size_t count) {
      if (next_ == buffers_->size()) buffers_->emplace_back();
      Buffer& buffer = (*buffers_)[next_++];
      if (buffer.count < count) {
        buffer.count = count;
        buffer.memory.push_back(allocate(count + size_t{2} * kRowAlignment, kRowAlignment));
      }
      return buffer.memory.back().get();
    }

    const std::ptrdiff_t* keep(std::vector<std::ptrdiff_t> offsets) {
      return all_->offsets_.insert(std::move(offsets)).first->data();
    }

   private:
    Workspace* all_;
    std::vector<Buffer>* buffers_;
    size_t next_ = 0;
  };

  /// `kind` is a literal.
  Supply for_kernel(std::string_view kind) { return {*this, buffers_[kind]}; }

 private:
  std::map<std::string_view, std::vector<Buffer>> buffers_;
  std::set<std::vector<std::ptrdiff_t>> offsets_;
};

}  // namespace mhd
