// Reads the points of a table from a CSV or an HDF5 file.
#pragma once

#include "formula/table.hpp"
#include "io/files.hpp"

namespace mhd {

/// `names` are the columns or data sets of the arguments, and then that of the value. Throws
/// std::runtime_error with the cause.
TableGrid read_table_file(const std::string& path, const std::vector<std::string>& names,
                          double scale);

}  // namespace mhd
