#include "app/table_watch.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace mhd {

std::vector<std::string> watch_tables(const std::vector<std::shared_ptr<Table>>& tables,
                                      const Communicator& communicator, double time,
                                      TableExcess& excess) {
  std::vector<double> extremes;
  for (const auto& table : tables) {
    for (size_t a = 0; a < table->declaration().arguments.size(); ++a)
      extremes.insert(extremes.end(), {-table->reached(a)[0], table->reached(a)[1]});
  }
  if (!extremes.empty()) communicator.max(extremes);
  std::vector<std::string> warnings;
  auto extreme = extremes.begin();
  for (const auto& table : tables) {
    const Table::Declaration& declared = table->declaration();
    for (size_t a = 0; a < declared.arguments.size(); ++a, extreme += 2) {
      const Table::Span reached{-extreme[0], extreme[1]};
      const Table::Span range = table->range(a);
      if (reached == range) continue;
      const std::string& name = declared.arguments[a].name;
      Table::Span& known = excess[declared.name].try_emplace(name, range).first->second;
      for (size_t end = 0; end < 2; ++end) {
        if (reached[end] == range[end]) continue;
        const std::string message = fmt::format(
            "{}: {} = {:.6g} lies outside the table's range, {:.6g} to {:.6g}, by t = {:.6g}",
            declared.origin, name, reached[end], range[0], range[1], time);
        if (declared.strict) throw RunError(message);
        if (known[end] == range[end]) warnings.push_back(message + "; the nearest end is used");
      }
      known = {std::min(known[0], reached[0]), std::max(known[1], reached[1])};
    }
  }
  return warnings;
}

}  // namespace mhd
