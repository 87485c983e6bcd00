#include "io/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"

namespace mhd {
namespace {

using Fields = std::vector<std::string>;

std::string trimmed(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

/// Without the empty fields at the end. A separator within double quotes is text.
Fields split(const std::string& line, char separator) {
  Fields fields(1);
  bool quoted = false;
  for (size_t n = 0; n < line.size(); ++n) {
    const char c = line[n];
    if (c == '"') {
      if (!quoted && n > 0 && line[n - 1] == '"') fields.back() += c;
      quoted = !quoted;
    } else if (quoted || (c != separator && !(separator == ' ' && c == '\t'))) {
      fields.back() += c;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  std::ranges::transform(fields, fields.begin(), trimmed);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

struct Header {
  char separator = ',';
  Fields fields;

  [[nodiscard]] size_t place_of(const std::string& name) const {
    return std::ranges::find(fields, name) - fields.begin();
  }
  [[nodiscard]] auto known(const Fields& names) const {
    return std::ranges::count_if(names, [&](const auto& n) { return place_of(n) < fields.size(); });
  }
};

/// Split at the separator that brings out most of the names.
Header as_header(const std::string& line, const Fields& names) {
  Header best;
  for (const char separator : {',', ';', '\t', ' '}) {
    const Header header{separator, split(line, separator)};
    const bool splits_at_last = best.fields.size() < 2 && header.known(names) == best.known(names);
    if (header.known(names) > best.known(names) || splits_at_last) best = header;
  }
  return best;
}

/// Reads numbers with a decimal point or a decimal comma, and makes sure that neither is a
/// separator of thousands.
class NumberReader {
 public:
  double operator()(const std::string& field) {
    std::string text = plain_signs(field);
    if (text.starts_with('+')) text.erase(0, 1);
    if (const size_t mark = text.find_first_of(".,"); mark != std::string::npos) {
      if (mark_ != 0 && text[mark] != mark_) {
        throw std::runtime_error(in_quotes(field) +
                                 ": the numbers have both points and commas; save them without "
                                 "separators of thousands");
      }
      mark_ = std::exchange(text[mark], '.');
      const size_t first = text.starts_with('-') ? 1 : 0;
      const bool like_thousands = text.size() == mark + 4 && mark > first && mark <= first + 3 &&
                                  text[first] != '0' &&
                                  text.find_first_of("eEdD") == std::string::npos;
      surely_decimal_ = surely_decimal_ || !like_thousands;
    }
    std::ranges::replace_if(
        text, [](char c) { return c == 'd' || c == 'D'; }, 'e');
    double value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc{} || stop != end || !std::isfinite(value))
      throw std::runtime_error(in_quotes(field) + " is not a finite number");
    return value;
  }

  /// Semicolons go with decimal commas, and all other separators with points.
  void refuse_doubt(char separator) const {
    if (mark_ == (separator == ';' ? '.' : ',') && !surely_decimal_) {
      throw std::runtime_error(fmt::format(
          "a number such as 1{}000 could be one or a thousand; save it in scientific notation",
          mark_));
    }
  }

 private:
  char mark_ = 0;
  bool surely_decimal_ = false;
};

bool opens_quote(const std::string& line) { return std::ranges::count(line, '"') % 2 == 1; }

bool starts_with_error(const std::string& text) {
  return std::ranges::any_of(std::array{"#REF!", "#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#NAME?"},
                             [&](const char* error) { return text.starts_with(error); });
}

void check_names(const Header& header, const Fields& names) {
  for (const std::string& name : names) {
    const auto count = std::ranges::count(header.fields, name);
    if (count > 1) throw std::runtime_error("two columns are named " + in_quotes(name));
    if (count == 1) continue;
    throw std::runtime_error(
        fmt::format("no column {} among {}{}{}", in_quotes(name),
                    in_quotes(fmt::format("{}", fmt::join(header.fields, ", "))),
                    suggestion(name, header.fields),
                    header.known(names) == 0 ? "; lines above the names must start with #" : ""));
  }
}

}  // namespace

std::vector<std::vector<double>> read_csv_columns(const std::string& text, const Fields& names) {
  std::vector<std::vector<double>> columns(names.size());
  Header header;
  NumberReader number;
  const auto take = [&](const std::string& line) {
    const size_t first = line.find_first_not_of(" \t,;\"");
    if (first == std::string::npos || line.compare(first, 4, "sep=") == 0) return;
    // A spreadsheet's errors, such as #REF!, are no comments.
    const bool like_a_row = !columns[0].empty() &&
                            split(line, header.separator).size() == header.fields.size() &&
                            line.find_first_of(" \t", first) != first + 1;
    if (line[first] == '#' && !like_a_row && !starts_with_error(line.substr(first))) {
      // NumPy writes the names as a comment.
      const Header named = as_header(line.substr(first + 1), names);
      if (columns[0].empty() && named.known(names) == std::ssize(names)) header = named;
      return;
    }
    if (columns[0].empty()) {
      const Header named = as_header(line, names);
      if (header.fields.empty() || named.known(names) > 0) {
        header = named;
        return check_names(header, names);
      }
      check_names(header, names);
    }
    Fields fields = split(line, header.separator);
    const bool short_of_names = header.separator == ' ' && fields.size() < header.fields.size();
    if (fields.size() > header.fields.size() || short_of_names) {
      throw std::runtime_error(
          fmt::format("{} fields under {} names", fields.size(), header.fields.size()));
    }
    fields.resize(header.fields.size());
    for (size_t n = 0; n < names.size(); ++n)
      columns[n].push_back(number(fields[header.place_of(names[n])]));
  };
  std::istringstream lines(text);
  size_t count = 0;
  for (std::string line; std::getline(lines, line);) {
    ++count;
    try {
      for (bool open = line[0] != '#' && opens_quote(line); open; ++count) {
        std::string more;
        if (!std::getline(lines, more))
          throw std::runtime_error("a quotation mark is never closed");
        open = !opens_quote(more);
        line += " " + more;
      }
      take(line);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("line {}: {}", count, error.what()));
    }
  }
  if (columns[0].empty()) throw std::runtime_error("it has no rows of numbers");
  number.refuse_doubt(header.separator);
  return columns;
}

}  // namespace mhd
