// The declaration of a key: the one source of its parsing, its checks and its documentation.
#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "formula/formula.hpp"

namespace mhd {

struct AllowedValues {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool low_included = true;
  bool high_included = true;

  [[nodiscard]] bool holds(double value) const;
  /// As "> 0 and <= 1"; empty if any finite number will do.
  [[nodiscard]] std::string text() const;
};

struct Option {
  /// How a scalar value is read. `section` is for keys that take only a map.
  enum class Type { section, text, flag, integer, number, formula, choice };
  /// Whether the value is, or may be, a list of such values.
  enum class Count { one, two, three, many, one_or_two, one_or_three };

  /// A key of "*" stands for any name.
  std::string key;
  Type type = Type::section;
  std::string meaning;
  Count count = Count::one;
  /// The default as a user would write it.
  std::string fallback{};
  /// The default in words, where it depends on other keys.
  std::string first_order_rule{};
  /// When the key has a meaning, if not always.
  std::string condition{};
  AllowedValues range{};
  SymbolSet sees = kTime | kPosition;
  std::vector<std::string> choices{};
  /// The keys of the map that the value is, or may be.
  std::vector<Option> members{};

  Option& defaults_to(std::string value);
  Option& defaults_by(std::string rule);
  Option& only(std::string when);
  Option& times(Count how_many);
  Option& above(double low);
  Option& at_least(double low);
  Option& below(double high);
  Option& at_most(double high);
  Option& seeing(SymbolSet symbols);
  Option& with(std::vector<Option> keys);
  /// Declares one more key in the member `map`, or with "" here. The manual lists it last, or
  /// `before` another.
  void add(std::string_view map, Option added, std::string_view before = {});

  [[nodiscard]] const Option* member(std::string_view name) const;
  [[nodiscard]] bool may_be_single() const {
    return count == Count::one || count == Count::one_or_two || count == Count::one_or_three;
  }
  /// Unless the count is `one` or `many`.
  [[nodiscard]] size_t list_length() const {
    return count == Count::two || count == Count::one_or_two ? 2 : 3;
  }
  /// As "one or three formulas".
  [[nodiscard]] std::string type_text() const;
};

/// The root of all declarations.
const Option& problem_file_options();

/// Every key with its type, default, range and meaning, for `--options`.
std::string describe_options();

/// The same as a JSON Schema, for `--schema`.
std::string options_schema();

}  // namespace mhd
