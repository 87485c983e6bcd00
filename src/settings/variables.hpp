// The table of a problem's variables. States, ghosts, boundaries, levels, files and formulas all go
// through its rows, so a term that adds a row gets those for its variable.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/box.hpp"
#include "formula/symbol.hpp"

namespace mhd {

/// A variable's kind sets its parity at a mirror, and the form in which it is interpolated.
enum class Kind {
  /// A coefficient or a flag, which is no part of a state.
  scalar,
  density,
  momentum,
  field,
  energy,
  /// GLM's psi, which in a mirror behaves as the divergence of the field.
  cleaning,
  /// The density times a concentration, which the flow carries.
  tracer,
  /// A conserved density in cells that the flow leaves alone. Its term gives all of its rates.
  own,
  /// A density that the flow carries as it does the mass, in those stages whose states have it. Its
  /// owner gives it its ghosts, and no file keeps it.
  carried,
  /// It is not conserved and has no ghosts, and a state may lack it. Checkpoints keep it.
  auxiliary
};

struct VariableRow {
  Kind kind;
  /// Its name in checkpoints, and that of its primitive form in snapshots if they show it.
  std::string stored, shown{};
  AxisSet location = kCentre;
  /// Its place among the rows of its kind. For a vector, that is the storage axis.
  int number = 0;

  [[nodiscard]] bool per_mass() const { return kind == Kind::momentum || kind == Kind::tracer; }
};

/// A variable as the user sees it, with its names in formulas and in snapshots.
struct NamedPrimitive {
  Symbol symbol;
  std::string_view name, shown;
};

/// Every problem has these, even where no row stores the pressure. Snapshots have PLUTO's names.
inline constexpr std::array<NamedPrimitive, 8> kGasPrimitives{{{Symbol::rho, "rho", "rho"},
                                                               {Symbol::v1, "v1", "vx1"},
                                                               {Symbol::v2, "v2", "vx2"},
                                                               {Symbol::v3, "v3", "vx3"},
                                                               {Symbol::B1, "B1", "Bx1"},
                                                               {Symbol::B2, "B2", "Bx2"},
                                                               {Symbol::B3, "B3", "Bx3"},
                                                               {Symbol::p, "p", "prs"}}};

class VariableTable {
 public:
  /// The rows stay in the order of their kinds.
  void add(VariableRow row);

  [[nodiscard]] std::span<const VariableRow> all() const { return rows_; }
  [[nodiscard]] std::span<const VariableRow> of(Kind kind) const { return between(kind, kind); }
  [[nodiscard]] std::span<const VariableRow> conserved() const { return all().first(conserved_); }
  [[nodiscard]] std::span<const VariableRow> gas() const {
    return between(Kind::density, Kind::cleaning);
  }
  /// The conserved rows beyond the gas's. Symbols and solutions know each by its place in this
  /// list.
  [[nodiscard]] std::span<const VariableRow> added() const {
    return between(Kind::tracer, Kind::own);
  }
  /// It is final once all rows are in the table.
  [[nodiscard]] int place_among_added(std::string_view shown) const;
  /// Those of the gas, and one for each added row. Their names last until the table changes.
  [[nodiscard]] std::vector<NamedPrimitive> primitives() const;
  [[nodiscard]] int count() const { return static_cast<int>(conserved().size()); }
  [[nodiscard]] std::vector<std::string> names(Kind kind) const;

 private:
  [[nodiscard]] std::span<const VariableRow> between(Kind first, Kind last) const;

  std::vector<VariableRow> rows_;
  size_t conserved_ = 0;
};

}  // namespace mhd
