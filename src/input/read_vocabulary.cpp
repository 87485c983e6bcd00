#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "config/units.hpp"
#include "formula/functions.hpp"
#include "formula/parser.hpp"
#include "input/read_ionisation.hpp"
#include "input/read_tables.hpp"
#include "input/readers.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

void check_name(const Entry& entry, const std::string& name, bool taken) {
  if (!is_formula_name(name)) entry.fail(kNameRule);
  if (taken) entry.fail("formulas or output files already use that name");
}

}  // namespace

Vocabulary read_vocabulary(Node& document, const std::string& file, const TableSource& tables,
                           Settings& settings) {
  Scope constants(Geometry::cartesian, nullptr, {cgs_constants(), {}});
  const Entry root(document, &constants);
  const Units units(root["units"]);
  Vocabulary vocabulary{units.names(), {}};
  if (root["units"].given()) {
    vocabulary.fallbacks = cgs_constants();
    // Older problem files may have a parameter of this name.
    vocabulary.fallbacks.insert(vocabulary.names.extract("unit_luminosity"));
    const auto unit = [&](const char* name) { return vocabulary.names.at(name).value(); };
    settings.physics.G = cgs_constants().at("G").value() * unit("unit_density") *
                         unit("unit_time") * unit("unit_time");
  }
  for (const TermKind* kind : term_kinds()) kind->name(root, vocabulary, settings);

  TableReader reader(file, units, tables, settings.tables);
  const std::vector<std::string> functions = function_names();
  for (const std::string& name : root["tables"].keys()) {
    check_name(root["tables"][name], name, std::ranges::count(functions, lower_case(name)) > 0);
    vocabulary.tables[name] = reader.read_table(root["tables"][name], name);
  }

  if (const Entry entry = root["physics"]["ionisation"]; entry.given())
    derive_ionisation(document, units, reader.read_carriers(entry), settings.warnings, vocabulary);

  VariableTable& variables = settings.variables;
  const Scope so_far(Geometry::cartesian, nullptr, vocabulary);
  for (const std::string& name : root["tracers"].keys()) {
    check_name(root["tracers"][name], name,
               so_far.knows(name) || is_stored_name(name) ||
                   std::ranges::count(variables.added(), name, &VariableRow::shown) > 0);
    variables.add({Kind::tracer, "tracers/" + name, name});
  }
  for (const NamedPrimitive& one : variables.primitives())
    vocabulary.names[std::string(one.name)] = Formula(one.symbol);
  return vocabulary;
}

}  // namespace mhd
