#include "io/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace mhd {

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)), error_(number_ < 0 ? errno : 0) {}

size_t Descriptor::read(std::span<char> bytes) {
  size_t done = 0;
  while (error_ == 0 && done < bytes.size()) {
    const ssize_t count = ::read(number_, bytes.data() + done, bytes.size() - done);
    if (count == 0) break;
    if (count > 0) done += count;
    if (count < 0 && errno != EINTR) error_ = errno;
  }
  return done;
}

void Descriptor::write(std::span<const char> bytes) {
  while (error_ == 0 && !bytes.empty()) {
    const ssize_t count = ::write(number_, bytes.data(), bytes.size());
    if (count == 0) error_ = EIO;
    if (count > 0) bytes = bytes.subspan(count);
    if (count < 0 && errno != EINTR) error_ = errno;
  }
}

void Descriptor::seek(std::uint64_t position) {
  if (error_ == 0 && lseek(number_, static_cast<off_t>(position), SEEK_SET) < 0) error_ = errno;
}

void Descriptor::flush() {
  // Some file systems cannot flush a directory.
  while (error_ == 0 && fsync(number_) != 0 && errno != EINVAL) {
    if (errno != EINTR) error_ = errno;
  }
#ifdef POSIX_FADV_DONTNEED
  if (error_ == 0) posix_fadvise(number_, 0, 0, POSIX_FADV_DONTNEED);
#endif
}

int Descriptor::close() {
  if (number_ >= 0 && ::close(std::exchange(number_, -1)) != 0 && error_ == 0) error_ = errno;
  return error_;
}

}  // namespace mhd
