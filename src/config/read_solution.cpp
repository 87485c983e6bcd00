#include "config/read_solution.hpp"

#include "formula/coordinates.hpp"

namespace mhd {

Solution read_values(const Entry& entry, Geometry geometry, Eos eos) {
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

Solution read_whole_solution(const Entry& entry, Geometry geometry, Eos eos) {
  Solution solution = read_values(entry, geometry, eos);
  solution.rho = entry["rho"].formula();
  if (eos == Eos::ideal) solution.p = entry["p"].formula();
  if (!solution.v) solution.v.emplace();
  if (!solution.field) solution.field.emplace();
  return solution;
}

}  // namespace mhd
