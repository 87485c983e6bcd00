#include "config/option.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace mhd {
namespace {

void describe(const Option& option, const std::string& path, std::string& out) {
  out += fmt::format("{}\n    {}\n    type: {}", path, option.meaning, option.type_text());
  if (const std::string range = option.range.text(); !range.empty()) out += "; range: " + range;
  if (const std::string value = option.fallback + option.first_order_rule; !value.empty()) {
    out += "; default: " + value;
  }
  if (!option.condition.empty()) out += "; only " + option.condition;
  out += "\n";
  const std::string prefix = path + (option.count == Option::Count::many ? "[]." : ".");
  for (const Option& member : option.members) {
    describe(member, prefix + (member.key == "*" ? "<name>" : member.key), out);
  }
}

}  // namespace

bool AllowedValues::holds(double value) const {
  return std::isfinite(value) && (low_included ? value >= low : value > low) &&
         (high_included ? value <= high : value < high);
}

std::string AllowedValues::text() const {
  std::vector<std::string> parts;
  if (std::isfinite(low)) parts.push_back(fmt::format("{} {}", low_included ? ">=" : ">", low));
  if (std::isfinite(high)) parts.push_back(fmt::format("{} {}", high_included ? "<=" : "<", high));
  return fmt::format("{}", fmt::join(parts, " and "));
}

Option& Option::defaults_to(std::string value) {
  fallback = std::move(value);
  return *this;
}

Option& Option::defaults_by(std::string rule) {
  first_order_rule = std::move(rule);
  return *this;
}

Option& Option::only(std::string when) {
  condition = std::move(when);
  return *this;
}

Option& Option::times(Count how_many) {
  count = how_many;
  return *this;
}

Option& Option::above(double low) {
  range.low_included = false;
  return at_least(low);
}

Option& Option::at_least(double low) {
  range.low = low;
  return *this;
}

Option& Option::below(double high) {
  range.high_included = false;
  return at_most(high);
}

Option& Option::at_most(double high) {
  range.high = high;
  return *this;
}

Option& Option::seeing(SymbolSet symbols) {
  sees |= symbols;
  return *this;
}

Option& Option::with(std::vector<Option> keys) {
  members = std::move(keys);
  return *this;
}

void Option::add(std::string_view map, Option added, std::string_view before) {
  std::vector<Option>& keys =
      map.empty()
          ? members
          : members.at(std::ranges::find(members, map, &Option::key) - members.begin()).members;
  keys.insert(std::ranges::find(keys, before, &Option::key), std::move(added));
}

const Option* Option::member(std::string_view name) const {
  const auto found = std::ranges::find_if(
      members, [&](const Option& option) { return option.key == name || option.key == "*"; });
  return found == members.end() ? nullptr : &*found;
}

std::string Option::type_text() const {
  constexpr std::array kTypes{"map", "text", "true | false", "integer", "number", "formula", ""};
  constexpr std::array kCounts{
      "{}",        "list of two ({})",          "list of three ({})",
      "list ({})", "one or a list of two ({})", "one or a list of three ({})"};
  std::string one = kTypes.at(static_cast<size_t>(type));
  one += fmt::format("{}", fmt::join(choices, " | "));
  if (type != Type::section && !members.empty()) one += ", or a map";
  return fmt::format(fmt::runtime(kCounts.at(static_cast<size_t>(count))), one);
}

std::string describe_options() {
  std::string out;
  for (const Option& option : problem_file_options().members) describe(option, option.key, out);
  return out;
}

}  // namespace mhd
