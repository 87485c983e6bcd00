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
  for (const Entry& entry : variable_) {
    if ((entry.symbols & changed) == 0) continue;
    // Beside a steep front, a stage can pass through a pressure below zero.
    const auto reader = [read = conditions_.reader(state, time, entry.symbols)](
                            Symbol symbol, const Index& start, int count, double* out) {
      read(symbol, start, count, out);
      for (int i = 0; symbol == Symbol::p && i < count; ++i) out[i] = std::abs(out[i]);
    };
    const Sampling how{mesh.grid.interior(), kCentre, time, entry.require, reader};
    mesh.sampler.sample(entry.formula, how, entry.values);
    conditions_.boundaries().fill_scalar(entry.values, 1);
    if (conditions_.boundaries().prescribes()) sample_prescribed_ghosts(entry, how);
  }
}

/// Prescribed ghosts have a state of their own, such as a hot wall beside cold gas that would not
/// conduct. They take the formula's value, where it has one.
void Coefficients::sample_prescribed_ghosts(const Entry& entry, Sampling how) const {
  const Grid& grid = conditions_.mesh().grid;
  how.require = Require::nothing;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!grid.at_boundary(d, side) || grid.axis(d).sides[side].layers.empty()) continue;
      how.box = grid.grown(grid.interior(), 1).layer(d, side == 0 ? -1 : grid.cells(d));
      const Field ghosts(how.box);
      conditions_.mesh().sampler.sample(entry.formula, how, ghosts);
      for_each(how.box, [&](const Index& at) {
        if (meets(entry.require, ghosts[at])) entry.values[at] = ghosts[at];
      });
    }
  }
  conditions_.boundaries().fill_scalar(entry.values, 1, Boundaries::Keep::prescribed);
}

}  // namespace mhd
