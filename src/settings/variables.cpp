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

int VariableTable::place_among_added(std::string_view shown) const {
  return static_cast<int>(std::ranges::find(added(), shown, &VariableRow::shown) - added().begin());
}

std::vector<NamedPrimitive> VariableTable::primitives() const {
  std::vector<NamedPrimitive> all(kGasPrimitives.begin(), kGasPrimitives.end());
  for (int place = 0; const VariableRow& row : added())
    all.push_back({numbered(Symbol::variable, place++), row.shown, row.shown});
  return all;
}

std::vector<std::string> VariableTable::names(Kind kind) const {
  std::vector<std::string> shown;
  for (const VariableRow& row : of(kind)) shown.push_back(row.shown);
  return shown;
}

}  // namespace mhd
