// Columns of numbers from text, as programs write it and as spreadsheets save it.
#pragma once

#include <string>
#include <vector>

namespace mhd {

/// The named columns, in that order. A row of names stands above the numbers. Commas,
/// semicolons, tabs or spaces separate the fields. Throws std::runtime_error with line and cause.
std::vector<std::vector<double>> read_csv_columns(const std::string& text,
                                                  const std::vector<std::string>& names);

}  // namespace mhd
