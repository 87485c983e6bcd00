// The words in which keys are declared.
#pragma once

#include "base/choices.hpp"
#include "config/option.hpp"

namespace mhd::keys {

using Count = Option::Count;
using Type = Option::Type;
using Options = std::vector<Option>;

template <Type Kind>
Option declare(std::string key, std::string meaning) {
  return {std::move(key), Kind, std::move(meaning)};
}

inline constexpr auto section = declare<Type::section>;
inline constexpr auto text = declare<Type::text>;
inline constexpr auto boolean = declare<Type::flag>;
inline constexpr auto integer = declare<Type::integer>;
inline constexpr auto number = declare<Type::number>;
inline constexpr auto formula = declare<Type::formula>;

template <class Choice>
Option choice(std::string key, std::string meaning) {
  Option option = declare<Type::choice>(std::move(key), std::move(meaning));
  for (const std::string_view name : names_of(Choice{})) option.choices.emplace_back(name);
  return option;
}

inline Option of_state(std::string key, std::string meaning) {
  return formula(std::move(key), std::move(meaning)).seeing(kState | kGathered);
}

inline Option coefficient(std::string key, std::string meaning) {
  return of_state(std::move(key), std::move(meaning)).at_least(0);
}

inline Option cap(const std::string& diffusivity) {
  return formula("cap", "The largest diffusivity, " + diffusivity)
      .above(0)
      .seeing(kState | kGathered)
      .defaults_by("none");
}

inline Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace mhd::keys
