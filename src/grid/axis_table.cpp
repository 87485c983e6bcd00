#include "grid/axis_table.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_map>

namespace mhd {
namespace {

using Values = std::vector<double>;
using Tables = std::unordered_map<std::string_view, std::weak_ptr<const Values>>;

std::string_view bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

std::shared_ptr<const double> shared(Values values) {
  static const auto kInUse = std::make_shared<Tables>();
  const auto known = kInUse->find(bytes_of(values));
  if (known != kInUse->end()) {
    const std::shared_ptr<const Values> table = known->second.lock();
    return {table, table->data()};
  }
  const std::shared_ptr<const Values> table(new Values(std::move(values)),
                                            [in_use = kInUse](const Values* gone) {
                                              in_use->erase(bytes_of(*gone));
                                              delete gone;
                                            });
  kInUse->emplace(bytes_of(*table), table);
  return {table, table->data()};
}

}  // namespace

const double* AxisTable::keep(Values values) const {
  const std::shared_ptr<const double> table = shared(std::move(values));
  const auto place = std::ranges::lower_bound(owner_->tables, table);
  if (place == owner_->tables.end() || *place != table) owner_->tables.insert(place, table);
  return table.get();
}

}  // namespace mhd
