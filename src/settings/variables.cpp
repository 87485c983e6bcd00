#include "settings/variables.hpp"

#include <algorithm>

namespace mhd {

void VariableTable::add(VariableRow row) {
  row.number = static_cast<int>(of(row.kind).size());
  if (row.kind <= Kind::own) ++conserved_;
  const auto place = std::ranges::upper_bound(rows_, row.kind, {}, &VariableRow::kind);
  rows_.insert(place, std::move(row));
}

std::span<const VariableRow> VariableTable::between(Kind first, Kind last) const {
  return {std::ranges::lower_bound(rows_, first, {}, &VariableRow::kind),
          std::ranges::upper_bound(rows_, last, {}, &VariableRow::kind)};
}

std::vector<std::string> VariableTable::names(Kind kind) const {
  std::vector<std::string> shown;
  for (const VariableRow& row : of(kind)) shown.push_back(row.shown);
  return shown;
}

}  // namespace mhd
