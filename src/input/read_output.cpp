#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "base/text.hpp"
#include "formula/functions.hpp"
#include "formula/parser.hpp"
#include "input/readers.hpp"

namespace mhd {
namespace {

/// The variables that any problem can write: each one's name in files, and its formula.
std::vector<std::pair<std::string, std::string>> known_variables() {
  std::vector<std::pair<std::string, std::string>> all;
  all.reserve(kGasPrimitives.size());
  for (const NamedPrimitive& one : kGasPrimitives) all.emplace_back(one.shown, one.name);
  all.insert(all.end(), {{"J", "sqrt(J1^2 + J2^2 + J3^2)"},
                         {"beta", "2*p/(B1^2 + B2^2 + B3^2)"},
                         {"magnetisation", "(B1^2 + B2^2 + B3^2)/rho"}});
  return all;
}

Column read_column(const Entry& entry, const std::string& name) {
  const auto reductions = names_of(Reduction{});
  for (size_t r = 0; r < reductions.size(); ++r) {
    const Entry value = entry[std::string(reductions.at(r))];
    if (!value.given()) continue;
    return {name, static_cast<Reduction>(r), value.formula(),
            entry["where"].given() ? entry["where"].formula() : 1.0};
  }
  entry.fail(fmt::format("needs one of {}", fmt::join(reductions, ", ")));
}

void read_history(const Entry& entry, Settings& settings) {
  const TimeSettings& time = settings.time;
  OutputSettings& output = settings.output;
  output.history_every = entry["every"].optional_number().value_or((time.end - time.start) / 1000);
  for (const std::string& name : entry["columns"].keys()) {
    output.columns.push_back(read_column(entry["columns"][name], name));
  }
  std::set<std::string_view> names(kStandardColumns.begin(), kStandardColumns.end());
  for (const Column& column : output.columns) {
    if (column.name.empty() || !names.insert(column.name).second) {
      entry["columns"].fail("the history already has a column " + in_quotes(column.name));
    }
  }
}

OutputVariable read_variable(const Entry& item, Scope& scope) {
  const std::string name = item.text();
  if (!is_formula_name(name)) item.fail("expected a name; to write a formula, make it a parameter");
  for (const auto& [stored, formula] : known_variables()) {
    if (name == formula || (name == stored && !scope.knows(name)))
      return {stored, scope.parse(formula)};
  }
  if (!scope.knows(name) && !scope.derives(name)) {
    std::vector<std::string> names{"J1", "J2", "J3"};
    for (const auto& [stored, formula] : known_variables()) names.push_back(stored);
    item.fail(fmt::format("{} is neither a parameter nor one of {}{}", in_quotes(name),
                          fmt::join(names, ", "), suggestion(name, names)));
  }
  return {name, item.parse(name, ~SymbolSet{0})};
}

SeriesSettings read_series(const Entry& entry, Scope& scope, const Settings& settings,
                           bool has_precision) {
  const TimeSettings& time = settings.time;
  SeriesSettings series;
  series.every = entry["every"].optional_number();
  if (series.every && (time.end - time.start) / *series.every > 1e6)
    entry["every"].fail("asks for more than a million outputs");
  series.single_precision = has_precision && entry["precision"].given() &&
                            entry["precision"].choice<Precision>() == Precision::single;
  if (!entry["variables"].given()) {
    for (const NamedPrimitive& one : settings.variables.primitives())
      series.variables.push_back({std::string(one.shown), Formula(one.symbol)});
    for (const OutputVariable& variable : settings.output.term_variables) {
      if (!scope.knows(variable.name)) series.variables.push_back(variable);
    }
  } else {
    for (const Entry& item : entry["variables"].items()) {
      const OutputVariable variable = read_variable(item, scope);
      if (std::ranges::count(series.variables, variable.name, &OutputVariable::name) > 0)
        item.fail("is listed twice");
      series.variables.push_back(variable);
    }
    if (series.variables.empty()) entry["variables"].fail("needs at least one name");
  }
  series.complete =
      !series.single_precision &&
      std::ranges::all_of(kGasPrimitives, [&](const NamedPrimitive& standard) {
        return std::ranges::count(series.variables, standard.shown, &OutputVariable::name) > 0;
      });
  return series;
}

/// The name becomes part of a file's.
SeriesSettings read_named_series(const Entry& entry, const std::string& name, Scope& scope,
                                 const Settings& settings, bool has_precision) {
  if (!is_formula_name(name) || name.size() > 64)
    entry.fail("a name has up to 64 letters, digits and '_', and starts with a letter");
  SeriesSettings series = read_series(entry, scope, settings, has_precision);
  series.name = name;
  series.complete = false;
  return series;
}

void read_cuts(const Entry& entry, const GridSettings& grid, SeriesSettings& slice) {
  for (size_t axis = 0; axis < 3; ++axis) {
    const Entry place = entry[std::string(name_of(static_cast<Axis>(axis)))];
    if (!place.given() || !grid.axes.at(axis).present()) continue;
    const std::vector<double>& faces = grid.axes.at(axis).faces;
    const double x = place.number();
    if (x < faces.front() || x > faces.back()) {
      place.fail(fmt::format("must lie on the grid, from {} to {}", faces.front(), faces.back()));
    }
    slice.places.at(axis) = x;
    slice.cuts.at(axis) =
        static_cast<int>(std::upper_bound(faces.begin(), faces.end() - 1, x) - faces.begin()) - 1;
  }
  if (std::ranges::count(slice.cuts, std::optional<int>()) == 3)
    entry.fail("needs a position along an axis that the grid has");
}

}  // namespace

bool is_stored_name(const std::string& name) {
  return std::ranges::any_of(known_variables(),
                             [&](const auto& known) { return known.first == name; }) ||
         std::ranges::count(kAverageColumns, name) > 0;
}

void read_output(const Entry& entry, const std::string& file, Scope& scope, Settings& settings) {
  OutputSettings& output = settings.output;
  const std::string usual = "output" / std::filesystem::path(file).stem();
  output.directory = entry["directory"].otherwise(usual).text();
  if (output.directory.empty()) entry["directory"].fail("must not be empty");
  if (output.directory == "~" || output.directory.starts_with("~/"))
    entry["directory"].fail("only a shell knows '~'; write out the home directory");
  output.overwrite = entry["overwrite"].flag();

  const Entry snapshots = entry["snapshots"];
  output.write_snapshots = snapshots.is_map() || snapshots.flag();
  output.snapshots = read_series(snapshots, scope, settings, true);
  if (!output.snapshots.every && snapshots["times"].given()) {
    for (const Entry& item : snapshots["times"].items()) {
      output.snapshot_times.push_back(item.number());
    }
    std::ranges::sort(output.snapshot_times);
  }
  for (const std::string& name : entry["slices"].keys()) {
    const Entry slice = entry["slices"][name];
    read_cuts(slice, settings.grid,
              output.slices.emplace_back(read_named_series(slice, name, scope, settings, true)));
  }
  for (const std::string& name : entry["averages"].keys()) {
    const Entry average = entry["averages"][name];
    SeriesSettings& series =
        output.averages.emplace_back(read_named_series(average, name, scope, settings, false));
    series.along = static_cast<int>(average["along"].choice<Axis>());
    if (!settings.grid.axes.at(series.along).present())
      average["along"].fail("the grid lacks that axis");
  }

  read_history(entry["history"], settings);

  const Entry checkpoints = entry["checkpoints"];
  output.checkpoints = checkpoints.is_map() || checkpoints.flag();
  if (!output.checkpoints) return;
  output.checkpoint_every = checkpoints["every"].optional_number();
  // Those by the clock would push out the ones that the user has chosen to keep.
  const bool chosen = output.checkpoint_every && checkpoints["keep"].given();
  const Entry minutes = checkpoints["wall_minutes"];
  output.checkpoint_minutes = chosen ? minutes.optional_number() : minutes.otherwise("30").number();
  output.keep = static_cast<int>(checkpoints["keep"].number());
}

}  // namespace mhd
