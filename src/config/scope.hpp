// The names that formulas may use: coordinates, the state, and the file's parameters.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/choices.hpp"
#include "config/document.hpp"
#include "formula/formula.hpp"

namespace mhd {

class Scope {
 public:
  /// Checks every parameter, used or not. `parameters` may be null.
  Scope(Geometry geometry, Node* parameters);

  /// Throws FormulaError.
  Formula parse(const std::string& text);

  [[nodiscard]] bool knows(const std::string& name) const { return known_.contains(name); }

  /// Parameters that no formula has used, and so are probably misspelt.
  [[nodiscard]] std::vector<std::string> unused() const;

 private:
  Formula lookup(const std::string& name);
  void define(const Node& parameter, const std::map<std::string, const Node*>& declared,
              std::vector<std::string>& chain);

  std::map<std::string, Formula> known_;
  std::set<std::string> unused_;
};

/// The names of these symbols as a user writes them.
std::string symbol_names(SymbolSet symbols);

}  // namespace mhd
