#include "diffusion/coefficients.hpp"

namespace mhd {

Field Coefficients::add(const Formula& formula, Require require) {
  const Mesh& mesh = conditions_.mesh();
  if (formula.is_constant())
    return mesh.sampler.tabulate(formula, {mesh.grid.grown(mesh.grid.interior(), 1)});
  SymbolSet symbols = formula.symbols();
  // Shear-periodic ghosts change whenever the fluid moves, as the density does.
  if (mesh.grid.axis(0).sheared() && formula.uses(kAlongOrbit)) symbols |= set_of(Symbol::rho);
  symbols_ |= symbols;
  variable_.push_back({formula, symbols, require, mesh.grid.field()});
  return variable_.back().values;
}

void Coefficients::refresh(SymbolSet changed, double time, const State& state) {
  const Mesh& mesh = conditions_.mesh();
  if (!time_) changed |= kPosition | kState;
  if (time_ != time) changed |= kTime;
  time_ = time;
  for (const auto& [formula, symbols, require, values] : variable_) {
    if ((symbols & changed) == 0) continue;
    mesh.sampler.sample(
        formula,
        {mesh.grid.interior(), kCentre, time, require, conditions_.reader(state, time, symbols)},
        values);
    conditions_.boundaries().fill_scalar(values, 1);
  }
}

}  // namespace mhd
