// Helpers for text from users, and for messages to them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mhd {

std::string lower_case(std::string_view text);

/// Replaces the signs that arrive by pasting from a paper.
std::string plain_signs(std::string_view pasted);

/// The text in single quotes, cut short if long, with control characters made visible.
std::string in_quotes(std::string_view text);

/// "; did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace mhd
