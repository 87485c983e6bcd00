// The conserved variables of a block. Components are in storage order.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "grid/grid.hpp"
#include "settings/settings.hpp"

namespace mhd {

/// What the state's variables mean.
struct Model {
  bool ideal = true;
  /// Whether B lives on faces (constrained transport) or in cells (GLM).
  bool staggered = true;
  /// 1 for an isothermal gas.
  double gamma = 1;
  int tracers = 0;
  /// dv_y/dx of the orbits in a shearing box.
  double shear = 0;
  /// The pressure of a barotropic gas, which is otherwise treated as an isothermal one.
  const Barotrope* barotrope = nullptr;
  const VariableTable* variables = nullptr;

  [[nodiscard]] constexpr AxisSet field_location(int a) const {
    return staggered ? face(a) : kCentre;
  }
  [[nodiscard]] constexpr double heat_capacity() const { return ideal ? 1 / (gamma - 1) : 0; }
};

/// A field, with what boundaries and levels have to know about it.
struct Variable {
  Field values;
  Kind kind = Kind::scalar;
  /// As the `number` of a row.
  int component = 0;
  AxisSet location = kCentre;
};

/// Has a place for each row of the table. Copies share their fields. A state may be partial, as
/// rates are; its other fields then have no values, and its lists may be short.
struct State {
  Field rho;
  VectorField momentum;
  VectorField B;
  Field energy;
  Field psi;
  std::vector<Field> tracers{}, own{}, carried{}, auxiliary{};

  /// The place of a variable, which is made if it is missing.
  Field& place(Kind kind, int number);
  Field& operator[](const VariableRow& row) { return place(row.kind, row.number); }
  const Field& operator[](const VariableRow& row) const;
  [[nodiscard]] bool has_place(const VariableRow& row) const;

  /// The conserved ones that have values.
  [[nodiscard]] std::vector<Variable> variables(const Model& model) const;
};

/// What a kernel knows of a state, which has to stay while it runs.
struct StateView {
  StateView() = default;
  // NOLINTNEXTLINE(google-explicit-constructor)
  StateView(const State& state)
      : rho(state.rho),
        momentum(state.momentum),
        B(state.B),
        energy(state.energy),
        psi(state.psi),
        tracers(state.tracers),
        carried(state.carried) {}

  View rho;
  VectorView momentum, B;
  View energy, psi;
  std::span<const Field> tracers, carried;
};

/// Adds the rows of the gas and its field, once the grid, the gas's law and the scheme are known.
void add_gas_variables(Settings& settings);

State state_of(std::span<const Variable> variables);

/// With arbitrary values.
State new_state(const Grid& grid, const Model& model);

/// Calls `visit(location, that field of each state...)` for every conserved row, with values or
/// without, for which all the states have a place.
template <class Visit, class... States>
void for_fields(const Model& model, const Visit& visit, States&... states) {
  for (const VariableRow& row : model.variables->conserved()) {
    if ((states.has_place(row) && ...)) visit(row.location, states[row]...);
  }
}

/// A state with a new field from `make` for each conserved one that `pattern` has.
State state_like(const Model& model, const State& pattern, const std::function<Field()>& make);

/// Adds the fields that `rates` has to those of `sum`, which may take them over.
void add_rates(const Grid& grid, const Model& model, const State& rates, State& sum);

/// Gives `state` its own copy of each field in cells that it shares with `other`.
void unshare(const Grid& grid, const Model& model, State& state, const State& other);

}  // namespace mhd
