// A function given on a rectangular grid of positive arguments, and interpolated in the logarithm.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

namespace mhd {

inline constexpr size_t kMaxTableArguments = 4;

/// Points in any order: one column for each argument, and then the values.
using TableColumns = std::vector<std::vector<double>>;

class Table {
 public:
  struct Argument {
    std::string name;
    /// One unit of the code, in the table's unit.
    double scale = 1;
  };
  struct Declaration {
    std::string name, origin;
    std::vector<Argument> arguments;
    /// One unit of the code, in the unit of the table's values.
    double scale = 1;
    /// Whether an argument out of range ends the run.
    bool strict = false;
  };
  /// The least and the greatest value of an argument, in the table's unit.
  using Span = std::array<double, 2>;

  /// Throws std::runtime_error unless the points fill a grid, each once.
  Table(Declaration declaration, const TableColumns& columns);

  /// In code units. An argument out of range takes the nearest end, and widens reached().
  void evaluate(std::span<const double* const> arguments, double* out, int count);

  [[nodiscard]] const Declaration& declaration() const { return declaration_; }
  [[nodiscard]] Span range(size_t argument) const;
  /// The range, and beyond it whatever this rank has asked for.
  Span& reached(size_t argument) { return axes_[argument].reached; }

 private:
  struct Line {
    std::vector<double> nodes, logarithms;
    size_t stride = 0;
    Span reached{};
  };

  [[nodiscard]] std::string describe_point(size_t index) const;
  /// For one vector of points.
  void interpolate(std::span<const double* const> arguments, double* out);

  Declaration declaration_;
  std::vector<Line> axes_;
  std::vector<double> values_, logarithms_;
};

}  // namespace mhd
