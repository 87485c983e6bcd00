#include "base/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <optional>
#include <string_view>

#include "base/error.hpp"

namespace mhd {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convert(const std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) return std::nullopt;  // NOLINT: iconv's failure
  std::string text;
  text.reserve(bytes.size());
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  size_t in_left = bytes.size();
  bool good = true;
  for (std::array<char, 4096> piece{}; good && in_left > 0;) {
    char* out = piece.data();
    size_t out_left = piece.size();
    good = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1) ||
           errno == E2BIG;
    text.append(piece.data(), out);
  }
  iconv_close(converter);
  if (!good) return std::nullopt;
  return text;
}

/// Without a mark, the zero bytes of the first character, which is ASCII, give the encoding away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

}  // namespace

std::string decode_text(const std::string& bytes, const std::string& file) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> decoded = convert(bytes, wide != nullptr ? wide : "UTF-8");
  if (!decoded && wide == nullptr) decoded = convert(bytes, "WINDOWS-1252");
  if (!decoded && wide == nullptr) decoded = convert(bytes, "ISO-8859-1");
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(file + ": not a text file in UTF-8, UTF-16 or Latin-1");
  }
  // The text only shrinks, so it is cleaned in its place.
  std::string text = std::move(*decoded);
  std::string_view rest = text;
  size_t length = 0;
  while (!rest.empty()) {
    size_t used = 1;
    if (rest.starts_with("\uFEFF")) {
      used = 3;
    } else if (rest.starts_with("\u00A0")) {  // a no-break space, as web pages indent with
      used = 2;
      text[length++] = ' ';
    } else if (rest[0] == '\r') {
      used = rest.starts_with("\r\n") ? 2 : 1;
      text[length++] = '\n';
    } else if (rest != "\x1A") {  // DOS's end-of-file mark
      text[length++] = rest[0];
    }
    rest.remove_prefix(used);
  }
  text.resize(length);
  return text;
}

}  // namespace mhd
