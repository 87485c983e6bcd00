#include "state/state.hpp"

#include <stdexcept>

#include "grid/operators.hpp"

namespace mhd {

namespace {

const Field kNone;

/// The fields of one kind.
template <class Self>
[[gnu::always_inline]] inline auto fields_of(Self& state, Kind kind) {
  using Span = decltype(std::span(state.tracers));
  switch (kind) {
    case Kind::density: return Span(&state.rho, 1);
    case Kind::momentum: return Span(state.momentum);
    case Kind::field: return Span(state.B);
    case Kind::energy: return Span(&state.energy, 1);
    case Kind::cleaning: return Span(&state.psi, 1);
    case Kind::tracer: return Span(state.tracers);
    case Kind::own: return Span(state.own);
    case Kind::carried: return Span(state.carried);
    case Kind::auxiliary: return Span(state.auxiliary);
    case Kind::scalar: break;
  }
  throw std::logic_error("a state has no plain scalars");
}

}  // namespace

Field& State::place(Kind kind, int number) {
  if (number >= std::ssize(fields_of(*this, kind))) {
    const std::array lists{&tracers, &own, &carried, &auxiliary};
    lists.at(static_cast<int>(kind) - static_cast<int>(Kind::tracer))->resize(number + 1);
  }
  return fields_of(*this, kind)[number];
}

bool State::has_place(const VariableRow& row) const {
  return row.number < std::ssize(fields_of(*this, row.kind));
}

const Field& State::operator[](const VariableRow& row) const {
  const std::span fields = fields_of(*this, row.kind);
  return row.number < std::ssize(fields) ? fields[row.number] : kNone;
}

std::vector<Variable> State::variables(const Model& model) const {
  const std::span rows = model.variables->conserved();
  std::vector<Variable> all;
  all.reserve(rows.size());
  for (const VariableRow& row : rows) {
    if (const Field& values = (*this)[row])
      all.push_back({values, row.kind, row.number, row.location});
  }
  return all;
}

void add_gas_variables(Settings& settings) {
  VariableTable& table = settings.variables;
  const bool staggered = settings.scheme.staggered();
  table.add({Kind::density, "rho", "rho"});
  for (int a = 0; a < 3; ++a) {
    const std::string axis = std::to_string(storage_order(settings.grid)[a] + 1);
    table.add({Kind::momentum, "momentum" + axis, "vx" + axis});
    table.add({Kind::field, "B" + axis, "Bx" + axis, staggered ? face(a) : kCentre});
  }
  if (settings.physics.ideal()) table.add({Kind::energy, "energy", "prs"});
  if (!staggered) table.add({Kind::cleaning, "psi"});
}

State state_of(std::span<const Variable> variables) {
  State state;
  for (const Variable& variable : variables)
    state.place(variable.kind, variable.component) = variable.values;
  return state;
}

State new_state(const Grid& grid, const Model& model) {
  State state;
  for (const VariableRow& row : model.variables->conserved()) state[row] = grid.field();
  return state;
}

State state_like(const Model& model, const State& pattern, const std::function<Field()>& make) {
  State state;
  for (const VariableRow& row : model.variables->conserved()) {
    if (pattern[row]) state[row] = make();
  }
  return state;
}

void add_rates(const Grid& grid, const Model& model, const State& rates, State& sum) {
  for (const VariableRow& row : model.variables->conserved()) {
    if (!rates[row]) continue;
    Field& total = sum[row];
    if (total) add_scaled(rates[row], 1, total, total, grid.interior(row.location));
    if (!total) total = rates[row];
  }
}

void unshare(const Grid& grid, const Model& model, State& state, const State& other) {
  const auto part = [&](AxisSet location, Field& own, const Field& others) {
    if (!own || location != kCentre || !same_values(own, others)) return;
    own = grid.field();
    copy(others, own, grid.grown(grid.interior(), grid.ghosts()));
  };
  for_fields(model, part, state, other);
}

}  // namespace mhd
