#include "terms/diffusion/coefficients.hpp"

namespace mhd {

namespace {

/// Beside a steep front, a stage can pass through a pressure below zero.
StateReader with_positive_pressure(const StateReader& read) {
  return [read](Symbol symbol, const Index& start, int count, double* out) {
    read(symbol, start, count, out);
    for (int i = 0; symbol == Symbol::p && i < count; ++i) out[i] = std::abs(out[i]);
  };
}

/// Prescribed ghosts have a state of their own, such as a hot wall beside cold gas that would not
/// conduct. They take the formula's value, where it has one.
void sample_prescribed_ghosts(int depth, const Block& block, const Formula& formula, Sampling how,
                              const Field& values) {
  const Require require = std::exchange(how.require, Require::nothing);
  for (const Box& slab :
       block.grid.prescribed_ghosts(block.grid.grown(block.grid.interior(), depth), depth)) {
    const OnHost formula_values;
    const Field ghosts(how.box = slab);
    block.sampler.sample(formula, how, ghosts);
    for_each(slab, [&](const Index& at) {
      if (meets(require, ghosts[at])) values[at] = ghosts[at];
    });
  }
}

}  // namespace

Fields Coefficients::add(const Formula& formula, Require require) {
  const Domain& domain = conditions_.domain();
  if (formula.is_constant()) {
    return constant_.emplace_back(domain.map([&](const Block& block) {
      return block.sampler.tabulate(formula, {block.grid.grown(block.grid.interior(), depth_)});
    }));
  }
  SymbolSet symbols = formula.symbols();
  // Shear-periodic ghosts change whenever the fluid moves, as the density does.
  if (domain.any().grid.axis(0).sheared() && formula.uses(kAlongOrbit))
    symbols |= set_of(Symbol::rho);
  symbols_ |= symbols;
  variable_.push_back({formula, symbols, require, domain.fields()});
  return variable_.back().values;
}

void Coefficients::refresh(SymbolSet changed, double time, const States& states) {
  if (std::exchange(held_, holds_next_)) return;
  if (!time_) changed |= kPosition | kState | kGathered;
  std::int64_t revision = 0;
  for (const Entry& entry : variable_) revision += entry.formula.revision();
  if (std::exchange(revision_, revision) != revision || time_ != time) changed |= kTime;
  time_ = time;
  std::vector<Fields> due;
  SymbolSet symbols = 0;
  for (const Entry& entry : variable_) {
    if ((entry.symbols & changed) == 0) continue;
    due.push_back(entry.values);
    symbols |= entry.symbols;
  }
  if (due.empty()) return;
  const StateReaders readers =
      conditions_.readers(states, time, symbols).pick(with_positive_pressure);
  const auto for_due = [&](const auto& visit) {
    for (const Entry& entry : variable_) {
      if ((entry.symbols & changed) == 0) continue;
      for (const Block& block : conditions_.domain()) {
        visit(block, entry.formula,
              Sampling{block.grid.interior(), kCentre, time, entry.require, readers[block]},
              entry.values[block]);
      }
    }
  };
  for_due([](const Block& block, const auto&... what) { block.sampler.sample(what...); });
  conditions_.ghosts().fill_scalars(due, depth_);
  if (!conditions_.prescribes()) return;
  for_due(std::bind_front(sample_prescribed_ghosts, depth_));
  conditions_.ghosts().fill_scalars(due, depth_, Ghosts::Keep::prescribed);
}

}  // namespace mhd
