// An open file that remembers its first failure.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

namespace mhd {

/// After a failure, further calls do nothing. A rank can so keep in step with the others, and
/// report at the end.
class Descriptor {
 public:
  /// `flags` are those of open(2).
  Descriptor(const std::filesystem::path& path, int flags);
  ~Descriptor() { close(); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  /// The number of the first error, or 0.
  [[nodiscard]] int error() const { return error_; }

  /// From the present position. Returns the count, which is short only at the end of the file.
  size_t read(std::span<char> bytes);
  void write(std::span<const char> bytes);
  void seek(std::uint64_t position);
  /// Waits until the data are on the disk, and drops them from this node's cache, so that the next
  /// read shows what the disk holds.
  void flush();
  /// Returns error(). A network file system may report a failed write only here.
  int close();

 private:
  int number_;
  int error_;
};

}  // namespace mhd
