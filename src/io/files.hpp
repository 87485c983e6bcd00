// Plain files, written so that a failure is noticed and a kill leaves no half of one.
#pragma once

#include <filesystem>
#include <string>

namespace mhd {

using Path = std::filesystem::path;

/// Throws RunError with the file's name and the system's reason.
[[noreturn]] void fail_to_write(const Path& path, int error_number);

/// At most `limit` bytes. Throws InputError.
std::string read_file(const Path& path, size_t limit);

/// The hidden name under which a file is written before it is published.
Path draft_of(const Path& path);
/// Flushes the draft to the disk if `durable`, and gives it its name.
void publish(const Path& path, bool durable);

/// `stem.N` with the ending, for the first N from 1 that names no file.
Path unused_name(const Path& stem, const std::string& ending);

void write_file(const Path& path, const std::string& text);
void append_to_file(const Path& path, const std::string& text);
void flush_to_disk(const Path& path);

}  // namespace mhd
