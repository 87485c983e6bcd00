#include "config/read_solution.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "config/declare.hpp"
#include "formula/coordinates.hpp"

namespace mhd {
namespace {

Solution read_gas_and_field(const Entry& entry, Geometry geometry, Eos eos) {
  const auto vector = [&](const char* key) { return read_vector(entry, key, geometry); };
  Solution solution;
  // The basis may stand beside no vector, as it does when one is overridden away.
  if (entry["basis"].given()) static_cast<void>(entry["basis"].choice<Basis>());
  if (entry["rho"].given()) solution.rho = entry["rho"].formula();
  if (eos == Eos::ideal && entry["p"].given()) solution.p = entry["p"].formula();
  if (entry["v"].given()) solution.v = vector("v");
  if (entry["A"].given() || entry["B"].given()) solution.field = {vector("A"), vector("B")};
  return solution;
}

}  // namespace

std::vector<Option> solution_keys(SymbolSet fluid_sees, SymbolSet field_sees) {
  using namespace keys;
  return {
      choice<Basis>("basis", "Whether vectors are given along the grid's axes or in x, y and z")
          .defaults_to("grid"),
      formula("rho", "Density").above(0).seeing(fluid_sees),
      formula("p", "Gas pressure").above(0).seeing(fluid_sees).only("for an ideal gas"),
      formula("v", "Velocity").times(Count::three).seeing(fluid_sees),
      formula("A", "Vector potential; its discrete curl is added to B").times(Count::three),
      formula("B", "Magnetic field, in units where the magnetic pressure is B^2/2")
          .times(Count::three)
          .seeing(field_sees),
  };
}

VectorFormula read_vector(const Entry& entry, const char* key, Geometry geometry) {
  const Formula zero = Formula().from(entry[key].origin());
  const bool cartesian =
      entry["basis"].given() && entry["basis"].choice<Basis>() == Basis::cartesian;
  if (!entry[key].given()) return {zero, zero, zero};
  return cartesian ? to_grid_basis(entry[key].vector(), geometry) : entry[key].vector();
}

void read_tracers(const Entry& entry, const Settings& settings, Solution& solution) {
  const std::vector<std::string> declared = settings.variables.names(Kind::tracer);
  for (const std::string& name : entry["tracers"].keys()) {
    const Entry one = entry["tracers"][name];
    if (std::ranges::count(declared, name) == 0)
      one.fail("is not in the section 'tracers'" + suggestion(name, declared));
    solution.added[settings.variables.place_among_added(name)] = one.formula();
  }
}

Solution read_values(const Entry& entry, const Settings& settings) {
  Solution solution = read_gas_and_field(entry, settings.grid.geometry, settings.physics.eos);
  read_tracers(entry, settings, solution);
  return solution;
}

Solution read_whole_solution(const Entry& entry, const Settings& settings) {
  const Eos eos = settings.physics.eos;
  Solution solution = read_gas_and_field(entry, settings.grid.geometry, eos);
  solution.rho = entry["rho"].formula();
  if (eos == Eos::ideal) solution.p = entry["p"].formula();
  if (!solution.v) solution.v.emplace();
  if (!solution.field) solution.field.emplace();
  return solution;
}

}  // namespace mhd
