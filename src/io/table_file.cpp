#include "io/table_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formula/carriers.hpp"
#include "io/csv.hpp"
#include "io/hdf5_file.hpp"

namespace mhd {
namespace {

constexpr size_t kMaxTextBytes = size_t{1} << 29U;
constexpr double kMaxPoints = 5e7;

/// Either columns of one length, or an array of values with one axis for each argument.
TablePoints from_hdf5(const Path& path, const std::vector<std::string>& names) {
  const Hdf5Reader file(path);
  TableColumns columns;
  Shape lengths;
  for (const std::string& name : names) {
    const Shape shape = file.shape(name);
    if (shape.empty())
      throw std::runtime_error("no array " + in_quotes(name) + suggestion(name, file.names()));
    double points = 1;
    for (const auto extent : shape) points *= static_cast<double>(extent);
    if (points > kMaxPoints) throw std::runtime_error(in_quotes(name) + " has over 5e7 values");
    columns.push_back(file.numbers(name));
    if (!std::ranges::all_of(columns.back(), [](double x) { return std::isfinite(x); }))
      throw std::runtime_error(in_quotes(name) + " has values that are not finite");
    lengths.push_back(columns.back().size());
  }
  const Shape shape = file.shape(names.back());
  // MATLAB gives a list two axes, as a row or as a column.
  const auto long_axes = [&](const std::string& name) {
    Shape axes = file.shape(name);
    std::erase(axes, 1);
    return axes;
  };
  const Shape of_values = long_axes(names.back());
  if (std::ranges::all_of(names, [&](const auto& name) { return long_axes(name) == of_values; }))
    return {std::move(columns)};
  lengths.pop_back();
  if (shape != lengths) {
    throw std::runtime_error(
        fmt::format("{} has the shape ({}), but its arguments, in their order, have ({}){}",
                    in_quotes(names.back()), fmt::join(shape, ", "), fmt::join(lengths, ", "),
                    shape == Shape(lengths.rbegin(), lengths.rend())
                        ? "; MATLAB and Fortran store axes in reverse, so list the arguments so"
                        : ""));
  }
  return {std::move(columns), true};
}

TablePoints read_points(const Path& path, const std::vector<std::string>& names) {
  if (std::filesystem::exists(path) && !std::filesystem::is_regular_file(path))
    throw std::runtime_error("it is not a plain file");
  const std::string start = read_file(path, 10);
  if (is_hdf5(path)) return from_hdf5(path, names);
  if (start == "MATLAB 5.0") throw std::runtime_error("it is not HDF5; save it with -v7.3");
  if (start.starts_with("PK\x03\x04"))
    throw std::runtime_error("it is a workbook; save the sheet as CSV");
  const size_t size = std::filesystem::file_size(path);
  if (size > kMaxTextBytes) throw std::runtime_error("it is over 512 MB; use HDF5");
  return {read_csv_columns(read_file(path, size), names)};
}

/// mhd-tools marks an array of diffusivities with a sum over it and its arguments, if the carriers
/// beside it cover its ranges. An array that has been edited since stands for itself, which only
/// its values can show.
bool has_carriers(const Path& path, const std::vector<std::string>& names,
                  const TablePoints& points) {
  if (!tabulated_term(names) || !points.as_array) return false;
  const std::optional<double> mark = Hdf5Reader(path).attribute(names.back(), "from_carriers");
  if (!mark) return false;
  double sum = 0;
  for (const std::vector<double>& column : points.columns) {
    for (const double value : column) sum += std::log(std::abs(value)) + (value < 0 ? 1 : 0);
  }
  return std::abs(sum - *mark) < 1e-10 * std::abs(*mark);
}

}  // namespace

TableGrid read_table_file(const std::string& path, const std::vector<std::string>& names,
                          double scale) {
  TablePoints points = read_points(path, names);
  if (!has_carriers(path, names, points)) return arrange(std::move(points), names, scale);
  points.columns.pop_back();
  for (std::vector<double>& nodes : points.columns) std::ranges::sort(nodes);
  return {std::move(points.columns), {}, {}};
}

}  // namespace mhd
