// Turns a run-time choice into a template argument, once, outside the loops.
#pragma once

#include <type_traits>

namespace mhd {

/// Returns `body(std::integral_constant<T, choice>{})` for the listed value equal to `choice`.
template <auto First, auto... Rest, class Body>
constexpr auto dispatch(decltype(First) choice, const Body& body) {
  if constexpr (sizeof...(Rest) > 0) {
    if (choice != First) return dispatch<Rest...>(choice, body);
  }
  return body(std::integral_constant<decltype(First), First>{});
}

template <class Body>
constexpr auto dispatch_flag(bool flag, const Body& body) {
  return dispatch<false, true>(flag, body);
}

template <class Body>
constexpr auto dispatch_dimensions(int dimensions, const Body& body) {
  return dispatch<1, 2, 3>(dimensions, body);
}

}  // namespace mhd
