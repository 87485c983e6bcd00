// Text files as editors and spreadsheets save them.
#pragma once

#include <string>

namespace mhd {

/// UTF-8 with Unix line ends, from UTF-8, UTF-16 or UTF-32 (with or without a byte-order mark) or
/// Latin-1. Throws InputError, naming `file`, for what is not text.
std::string decode_text(const std::string& bytes, const std::string& file);

}  // namespace mhd
