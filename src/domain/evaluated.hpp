// A formula of fields, worked out in the cells of all of a rank's blocks.
#pragma once

#include "domain/domain.hpp"
#include "grid/operators.hpp"

namespace mhd {

/// Each of `values` gives its part for a block as `values[block]`, or is the same for all.
template <auto Formula, class... Values>
Fields evaluated(const Domain& domain, const Values&... values) {
  Fields results = domain.fields();
  for (const Block& block : domain) {
    const auto part = [&](const auto& value) -> decltype(auto) {
      if constexpr (requires { value[block]; }) {
        return value[block];
      } else {
        return value;
      }
    };
    evaluate<Formula>(block.grid.interior(), results[block], part(values)...);
  }
  return results;
}

}  // namespace mhd
