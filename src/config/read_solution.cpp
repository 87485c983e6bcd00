#include "config/read_solution.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formula/coordinates.hpp"

namespace mhd {
namespace {

Solution read_gas_and_field(const Entry& entry, Geometry geometry, Eos eos) {
  const bool cartesian =
      entry["basis"].given() && entry["basis"].choice<Basis>() == Basis::cartesian;
  const auto vector = [&](const char* key) {
    const Formula zero = Formula().from(entry[key].origin());
    if (!entry[key].given()) return VectorFormula{zero, zero, zero};
    return cartesian ? to_grid_basis(entry[key].vector(), geometry) : entry[key].vector();
  };
  Solution solution;
  if (entry["rho"].given()) solution.rho = entry["rho"].formula();
  if (eos == Eos::ideal && entry["p"].given()) solution.p = entry["p"].formula();
  if (entry["v"].given()) solution.v = vector("v");
  if (entry["A"].given() || entry["B"].given()) solution.field = {vector("A"), vector("B")};
  return solution;
}

}  // namespace

void read_tracers(const Entry& entry, const Settings& settings, Solution& solution) {
  const std::vector<std::string>& declared = settings.physics.tracers;
  for (const std::string& name : entry["tracers"].keys()) {
    const Entry one = entry["tracers"][name];
    const auto found = std::ranges::find(declared, name);
    if (found == declared.end())
      one.fail("is not in the section 'tracers'" + suggestion(name, declared));
    solution.tracers[static_cast<int>(found - declared.begin())] = one.formula();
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
