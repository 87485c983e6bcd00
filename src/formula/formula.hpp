// A function of position, time and state, held as a graph of operations. Problem files and C++
// set-ups both become formulas, so the rest of the code knows one kind of user function.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace mhd {

/// What a formula can read. i1, i2 and i3 are the cell's global index, which `random` uses.
/// `tracer` is the first of kMaxTracers.
enum class Symbol { t, x1, x2, x3, i1, i2, i3, rho, p, v1, v2, v3, B1, B2, B3, J1, J2, J3, tracer };
inline constexpr int kMaxTracers = 32;
inline constexpr int kNamedSymbols = static_cast<int>(Symbol::tracer);
inline constexpr int kSymbols = kNamedSymbols + kMaxTracers;

/// The component of a group of three, as in `component(Symbol::v1, 2) == Symbol::v3`.
constexpr Symbol component(Symbol first, int axis) {
  return static_cast<Symbol>(static_cast<int>(first) + axis);
}

using SymbolSet = std::uint64_t;
constexpr SymbolSet set_of(Symbol symbol) { return SymbolSet{1} << static_cast<unsigned>(symbol); }
constexpr SymbolSet vector_set(Symbol first) { return 7U * set_of(first); }

inline constexpr SymbolSet kTime = set_of(Symbol::t);
inline constexpr SymbolSet kPosition = vector_set(Symbol::x1) | vector_set(Symbol::i1);
inline constexpr SymbolSet kField = vector_set(Symbol::B1);
inline constexpr SymbolSet kCurrent = vector_set(Symbol::J1);
inline constexpr SymbolSet kTracers = ((SymbolSet{1} << kMaxTracers) - 1) * set_of(Symbol::tracer);
inline constexpr SymbolSet kState =
    set_of(Symbol::rho) | set_of(Symbol::p) | vector_set(Symbol::v1) | kField | kTracers;
/// What varies along the orbit in a shearing box.
inline constexpr SymbolSet kAlongOrbit = set_of(Symbol::x2) | set_of(Symbol::i2);

/// Computes `count` results from as many values of each argument.
using Operation =
    std::function<void(std::span<const double* const> arguments, double* out, int count)>;

class Formula {
 public:
  /// A constant (no symbols), a symbol (no operation), or an operation on other terms.
  struct Term {
    double value = 0;
    SymbolSet uses = 0;
    int depth = 0;
    Operation operation;
    std::vector<std::shared_ptr<const Term>> arguments;
  };

  Formula(double value = 0);  // NOLINT(google-explicit-constructor): numbers are formulas
  explicit Formula(Symbol symbol);
  /// Folds to a constant if every argument is one.
  Formula(Operation operation, const std::vector<Formula>& arguments);

  [[nodiscard]] SymbolSet symbols() const { return term_->uses; }
  [[nodiscard]] bool uses(SymbolSet symbols) const { return (term_->uses & symbols) != 0; }
  [[nodiscard]] bool is_constant() const { return term_->uses == 0; }
  [[nodiscard]] bool is_zero() const { return is_constant() && term_->value == 0; }
  /// The value of a constant.
  [[nodiscard]] double value() const { return term_->value; }
  [[nodiscard]] const Term& term() const { return *term_; }

  /// Where the user wrote it, as "file:line: key", for messages about its values.
  [[nodiscard]] const std::string& origin() const { return origin_; }
  [[nodiscard]] Formula from(std::string origin) const;

 private:
  std::shared_ptr<const Term> term_;
  std::string origin_;
};

using VectorFormula = std::array<Formula, 3>;

inline SymbolSet symbols_of(const VectorFormula& vector) {
  return vector[0].symbols() | vector[1].symbols() | vector[2].symbols();
}

}  // namespace mhd
