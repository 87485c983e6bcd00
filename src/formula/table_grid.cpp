// Puts the points of a table's file in order.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "formula/table.hpp"

namespace mhd {
namespace {

using Numbers = std::vector<double>;

Numbers distinct(Numbers values) {
  std::ranges::sort(values);
  return {values.begin(), std::unique(values.begin(), values.end())};
}

std::string describe_point(const TableGrid& grid, const std::vector<std::string>& names,
                           size_t index) {
  std::vector<std::string> parts(grid.nodes.size());
  for (size_t a = parts.size(); a-- > 0; index /= grid.nodes[a].size())
    parts[a] = fmt::format("{} = {}", names[a], grid.nodes[a][index % grid.nodes[a].size()]);
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// Where the n-th value of a file belongs.
size_t index_of(const TableGrid& grid, const TablePoints& points, size_t n) {
  size_t index = 0;
  size_t stride = 1;
  for (size_t a = grid.nodes.size(); a-- > 0; stride *= grid.nodes[a].size()) {
    const Numbers& column = points.columns[a];
    const double argument = column[n % column.size()];
    if (points.as_array) n /= column.size();
    index += stride * (std::ranges::lower_bound(grid.nodes[a], argument) - grid.nodes[a].begin());
  }
  return index;
}

/// The values in the grid's order. They are moved in their place, since they may fill much of the
/// memory.
Numbers sorted_values(const TableGrid& grid, TablePoints& points,
                      const std::vector<std::string>& names, size_t count) {
  Numbers values = std::move(points.columns.back());
  if (points.as_array && std::equal(grid.nodes.begin(), grid.nodes.end(), points.columns.begin()))
    return values;
  std::vector<bool> open(count, false);
  for (size_t n = 0; n < values.size(); ++n) {
    const size_t index = index_of(grid, points, n);
    if (open[index])
      throw std::runtime_error("it has two rows for " + describe_point(grid, names, index));
    open[index] = true;
  }
  if (values.size() < count) {
    const size_t index = std::find(open.begin(), open.end(), false) - open.begin();
    throw std::runtime_error("it has no row for " + describe_point(grid, names, index));
  }
  for (size_t first = 0; first < count; ++first) {
    double carried = values[first];
    for (size_t n = first; open[n];) {
      open[n] = false;
      n = index_of(grid, points, n);
      std::swap(carried, values[n]);
    }
  }
  return values;
}

}  // namespace

size_t TableGrid::bytes() const {
  size_t total = signs.size() * (sizeof(double) + sizeof(std::int8_t));
  // A table also keeps the logarithms of its nodes.
  for (const Numbers& line : nodes) total += 2 * line.size() * sizeof(double);
  return total;
}

TableGrid arrange(TablePoints points, const std::vector<std::string>& names, double scale) {
  TableGrid grid;
  double count = 1;
  for (size_t a = 0; a + 1 < points.columns.size(); ++a) {
    const Numbers& nodes = grid.nodes.emplace_back(distinct(points.columns[a]));
    if (nodes.size() < 2 || !(nodes[0] > 0)) {
      throw std::runtime_error(fmt::format(
          "'{}' needs at least two values, all positive: the quantity itself, not its logarithm",
          names[a]));
    }
    count *= static_cast<double>(nodes.size());
    if (count > 4.0 * static_cast<double>(points.columns.back().size())) {
      throw std::runtime_error(
          "its rows do not form a grid; each value of an argument must occur with each value of "
          "the others");
    }
  }
  grid.logarithms = sorted_values(grid, points, names, static_cast<size_t>(count));
  points = {};
  grid.signs.reserve(grid.logarithms.size());
  for (double& value : grid.logarithms) {
    value /= scale;
    grid.signs.push_back(static_cast<std::int8_t>(value == 0 ? 0 : std::copysign(1, value)));
    value = value == 0 ? 0 : std::log(std::abs(value));
  }
  return grid;
}

}  // namespace mhd
