// The emulated device, which shows on a CPU that the kernels keep a GPU's rules.
#pragma once

#include <memory>

namespace mhd {

/// Whether the loop takes a GPU's way: each launch in the smallest pieces and in a shuffled order,
/// and the tasks of a wavefront one after the other. It is set before the first block is made.
inline bool emulates_device = false;

/// Zeros in the pages of the emulated device.
std::shared_ptr<void> device_memory(size_t bytes);

/// Opens or closes those pages, and returns whether they were open.
bool open_device_memory(bool open);

/// Sets, for as long as it lives, whether the values of fields can be touched. On the emulated
/// device any other touch ends the program. On the CPU it does nothing.
template <bool Open>
class FieldAccess {
 public:
  FieldAccess() : was_open_(!emulates_device || open_device_memory(Open)) {}
  FieldAccess(const FieldAccess&) = delete;
  FieldAccess& operator=(const FieldAccess&) = delete;
  ~FieldAccess() {
    if (emulates_device) open_device_memory(was_open_);
  }

 private:
  bool was_open_;
};

/// In a step, the fields belong to the kernels.
using KernelsOnly = FieldAccess<false>;
/// The loop's own access.
using InKernels = FieldAccess<true>;
/// Marks work within a step that is no kernel. A GPU would have to hand it the fields.
using OnHost = FieldAccess<true>;

}  // namespace mhd
