#include "config/scope.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "base/error.hpp"
#include "base/text.hpp"
#include "config/other_codes.hpp"
#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "formula/parser.hpp"

namespace mhd {
namespace {

constexpr std::array<const char*, kNamedSymbols> kSymbolNames{
    "t",  "x1", "x2", "x3", "random", "",   "",   "rho", "p",
    "v1", "v2", "v3", "B1", "B2",     "B3", "J1", "J2",  "J3"};
constexpr size_t kMaxParameterChain = 100;

[[noreturn]] void fail(const Node& parameter, const std::string& cause) {
  throw InputError(fmt::format("{}: parameters.{}: {}", parameter.place, parameter.key, cause));
}

}  // namespace

Scope::Scope(Geometry geometry, Node* parameters, Vocabulary vocabulary)
    : known_(coordinate_formulas(geometry)),
      fallbacks_(std::move(vocabulary.fallbacks)),
      tables_(std::move(vocabulary.tables)) {
  known_.merge(vocabulary.names);
  known_["pi"] = std::numbers::pi;
  for (int s = 0; s < kNamedSymbols; ++s) {
    const auto symbol = static_cast<Symbol>(s);
    if ((set_of(symbol) & kPosition) == 0) known_[kSymbolNames.at(s)] = Formula(symbol);
  }
  if (parameters == nullptr) return;
  parameters->read = true;
  std::map<std::string, const Node*> declared;
  for (Node& parameter : parameters->children) {
    parameter.read = true;
    if (!is_formula_name(parameter.key) || parameter.key == "and" || parameter.key == "or") {
      fail(parameter, kNameRule);
    }
    if (known_.contains(parameter.key)) fail(parameter, "formulas already use that name");
    if (parameter.kind != Node::Kind::scalar) fail(parameter, "expected a number or a formula");
    declared[parameter.key] = &parameter;
    unused_.insert(parameter.key);
  }
  std::vector<std::string> chain;
  for (const Node& parameter : parameters->children) define(parameter, declared, chain);
}

void Scope::define(const Node& parameter, const std::map<std::string, const Node*>& declared,
                   std::vector<std::string>& chain) {
  if (known_.contains(parameter.key)) return;
  const bool circular = std::ranges::count(chain, parameter.key) > 0;
  chain.push_back(parameter.key);
  if (circular) fail(parameter, fmt::format("defined in a circle: {}", fmt::join(chain, " -> ")));
  if (chain.size() > kMaxParameterChain) {
    fail(parameter, fmt::format("more than {} parameters in a chain", kMaxParameterChain));
  }
  try {
    // The names are collected first, so that the parser's recursion and this one do not nest.
    std::vector<const Node*> needed;
    const auto note = [&](const std::string& name) {
      if (const auto found = declared.find(name); found != declared.end()) {
        needed.push_back(found->second);
      }
      return Formula();
    };
    parse_formula(parameter.text, note, [&](const std::string& name, const auto& /*arguments*/) {
      return tables_.contains(name) ? std::optional(Formula()) : std::nullopt;
    });
    for (const Node* other : needed) define(*other, declared, chain);
    known_[parameter.key] = parse(parameter.text);
  } catch (const FormulaError& error) {
    fail(parameter, fmt::format("in {}: {}", in_quotes(parameter.text), error.what()));
  }
  chain.pop_back();
}

Formula Scope::lookup(const std::string& name) {
  if (const auto found = known_.find(name); found != known_.end()) {
    unused_.erase(name);
    return found->second;
  }
  if (const auto found = fallbacks_.find(name); found != fallbacks_.end()) return found->second;
  std::vector<std::string> names(unused_.begin(), unused_.end());
  for (const auto& [known, formula] : known_) names.push_back(known);
  throw FormulaError("unknown name " + in_quotes(name) + advice_on(name, names));
}

std::optional<Formula> Scope::call_table(const std::string& name,
                                         const std::vector<Formula>& arguments) {
  const auto found = tables_.find(name);
  if (found == tables_.end()) return std::nullopt;
  called_.insert(name);
  check_arity(name, found->second->declaration().arguments.size(), arguments.size());
  return Formula(std::bind_front(&Table::evaluate, found->second), arguments);
}

Formula Scope::parse(const std::string& text) {
  return parse_formula(text, std::bind_front(&Scope::lookup, this),
                       std::bind_front(&Scope::call_table, this));
}

std::vector<std::string> Scope::unused() const { return {unused_.begin(), unused_.end()}; }

std::string symbol_names(SymbolSet symbols) {
  std::vector<std::string_view> names;
  for (int s = 0; s < kNamedSymbols; ++s) {
    const std::string_view name = kSymbolNames.at(s);
    if ((symbols & set_of(static_cast<Symbol>(s))) != 0 && !name.empty()) names.push_back(name);
  }
  if ((symbols & kTracers) != 0) names.emplace_back("tracers");
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace mhd
