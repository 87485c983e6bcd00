#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/error.hpp"

namespace mhd {
namespace {

void put(const Path& path, const Path& shown, const char* mode, const std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  if (file == nullptr) fail_to_write(shown, errno);
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) != 0 || !written) fail_to_write(shown, errno);
}

}  // namespace

void fail_to_write(const Path& path, int error_number) {
  std::error_code ignored;
  std::filesystem::remove(draft_of(path), ignored);
  throw RunError(fmt::format("cannot write {}: {}", path.string(),
                             error_number != 0 ? std::strerror(error_number) : "the write failed"));
}

std::string read_file(const Path& path, size_t limit) {
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  std::string bytes(limit, '\0');
  if (file) bytes.resize(std::fread(bytes.data(), 1, limit, file.get()));
  if (!file || std::ferror(file.get()) != 0) {
    throw InputError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  }
  return bytes;
}

Path draft_of(const Path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".part");
}

void flush_to_disk(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY);
  if (descriptor < 0) fail_to_write(path, errno);
  const int error = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  if (error != 0) fail_to_write(path, error);
}

void publish(const Path& path, bool durable) {
  if (durable) flush_to_disk(draft_of(path));
  if (std::rename(draft_of(path).c_str(), path.c_str()) != 0) fail_to_write(path, errno);
  if (durable) flush_to_disk(path.parent_path());
}

Path unused_name(const Path& stem, const std::string& ending) {
  for (int n = 1;; ++n) {
    Path path = fmt::format("{}.{}{}", stem.string(), n, ending);
    if (!std::filesystem::exists(path)) return path;
  }
}

void write_file(const Path& path, const std::string& text) {
  put(draft_of(path), path, "wb", text);
  publish(path, false);
}

void append_to_file(const Path& path, const std::string& text) { put(path, path, "ab", text); }

}  // namespace mhd
