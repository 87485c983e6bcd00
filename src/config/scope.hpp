// The names that formulas may use: coordinates, the state, and what the file defines.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/choices.hpp"
#include "config/document.hpp"
#include "formula/formula.hpp"
#include "formula/table.hpp"

namespace mhd {

class Scope;

/// A table as formulas call it.
struct TableFunction {
  size_t arity = 0;
  std::function<Formula(const std::vector<Formula>&)> apply;
};

/// What a problem file defines besides its parameters.
struct Vocabulary {
  std::map<std::string, Formula> names;
  std::map<std::string, TableFunction> tables;
  /// Names that a parameter may take for itself.
  std::map<std::string, Formula> fallbacks{};
  /// What some of those gather.
  std::vector<Gathering> gatherings{};
  /// Finds further names that a parameter may take, which are too many to list.
  std::function<std::optional<Formula>(const std::string&)> find{};
  /// A parameter may take these too. They follow from keys, which may use parameters in turn, and
  /// throw FormulaError if the problem lacks those keys.
  std::map<std::string, std::function<Formula(Scope&)>> derived{};
};

class Scope {
 public:
  /// Checks every parameter, used or not. `parameters` may be null.
  Scope(Geometry geometry, Node* parameters, Vocabulary vocabulary = {});

  /// Throws FormulaError.
  Formula parse(const std::string& text);

  /// One of the vocabulary's, even if a parameter has its name.
  Formula derived(const std::string& name);
  [[nodiscard]] bool derives(const std::string& name) const { return derived_.contains(name); }

  [[nodiscard]] bool knows(const std::string& name) const { return known_.contains(name); }

  /// Parameters that no formula has used, and so are probably misspelt.
  [[nodiscard]] std::vector<std::string> unused() const;
  /// Whether that names a table which formulas could call, and none has.
  [[nodiscard]] bool ignores(const std::string& table) const {
    return tables_.contains(table) && !called_.contains(table);
  }

  /// Those of all formulas so far. One that lies within another comes before it.
  [[nodiscard]] const std::vector<Gathering>& gatherings() const { return gatherings_; }

 private:
  std::optional<Formula> gather(const std::string& name, const std::vector<Formula>& arguments);
  Formula lookup(const std::string& name);
  std::optional<Formula> call_table(const std::string& name, const std::vector<Formula>& arguments);
  void define(const Node& parameter);

  std::map<std::string, Formula> known_, fallbacks_;
  std::map<std::string, TableFunction> tables_;
  std::map<std::string, std::function<Formula(Scope&)>> derived_;
  std::map<std::string, const Node*> declared_;
  /// The names that are being defined, each for the one before it.
  std::vector<std::string> chain_;
  std::set<std::string> unused_, called_;
  std::vector<Gathering> gatherings_;
  decltype(Vocabulary::find) find_;
};

/// The names of these symbols as a user writes them.
std::string symbol_names(SymbolSet symbols);

}  // namespace mhd
