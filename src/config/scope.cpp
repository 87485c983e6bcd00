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
#include "settings/variables.hpp"

namespace mhd {
namespace {

constexpr size_t kMaxParameterChain = 100;

/// It is empty for a symbol that shares its name with the one before it.
std::string symbol_name(Symbol symbol) {
  constexpr std::array kOfPlace{"t",   "x1",  "x2",  "x3", "random", "", "",
                                "dx1", "dx2", "dx3", "dV", "",       ""};
  const auto place = static_cast<size_t>(symbol);
  if (symbol < Symbol::rho) return kOfPlace.at(place);
  if (symbol >= Symbol::J1) return fmt::format("J{}", place - static_cast<size_t>(Symbol::J1) + 1);
  return std::string(std::ranges::find(kGasPrimitives, symbol, &NamedPrimitive::symbol)->name);
}

[[noreturn]] void fail(const Node& parameter, const std::string& cause) {
  throw InputError(fmt::format("{}: parameters.{}: {}", parameter.place, parameter.key, cause));
}

std::optional<Gathering::Kind> gathering_named(const std::string& name) {
  constexpr std::array kNames{"column", "integral", "mean", "ring_mean"};
  const auto place = std::ranges::find(kNames, lower_case(name)) - kNames.begin();
  return place < std::ssize(kNames) ? std::optional(static_cast<Gathering::Kind>(place))
                                    : std::nullopt;
}

}  // namespace

Scope::Scope(Geometry geometry, Node* parameters, Vocabulary vocabulary)
    : known_(coordinate_formulas(geometry)),
      fallbacks_(std::move(vocabulary.fallbacks)),
      tables_(std::move(vocabulary.tables)),
      derived_(std::move(vocabulary.derived)),
      gatherings_(std::move(vocabulary.gatherings)),
      find_(std::move(vocabulary.find)) {
  known_.merge(vocabulary.names);
  fallbacks_.merge(cell_formulas(geometry));
  known_["pi"] = std::numbers::pi;
  for (int s = 0; s < kNamedSymbols; ++s) {
    const auto symbol = static_cast<Symbol>(s);
    if ((set_of(symbol) & kPosition) == 0) known_[symbol_name(symbol)] = Formula(symbol);
  }
  if (parameters == nullptr) return;
  parameters->read = true;
  for (Node& parameter : parameters->children) {
    parameter.read = true;
    if (!is_formula_name(parameter.key) || parameter.key == "and" || parameter.key == "or") {
      fail(parameter, kNameRule);
    }
    if (known_.contains(parameter.key)) fail(parameter, "formulas already use that name");
    if (parameter.kind != Node::Kind::scalar) fail(parameter, "expected a number or a formula");
    declared_[parameter.key] = &parameter;
    unused_.insert(parameter.key);
  }
  for (const Node& parameter : parameters->children) define(parameter);
}

void Scope::define(const Node& parameter) {
  if (known_.contains(parameter.key)) return;
  const bool circular = std::ranges::count(chain_, parameter.key) > 0;
  chain_.push_back(parameter.key);
  if (circular) fail(parameter, fmt::format("defined in a circle: {}", fmt::join(chain_, " -> ")));
  if (chain_.size() > kMaxParameterChain) {
    fail(parameter, fmt::format("more than {} parameters in a chain", kMaxParameterChain));
  }
  try {
    // The names are collected first, so that the parser's recursion and this one do not nest.
    std::vector<const Node*> needed;
    const auto note = [&](const std::string& name) {
      if (const auto found = declared_.find(name); found != declared_.end()) {
        needed.push_back(found->second);
      }
      return Formula();
    };
    parse_formula(parameter.text, note, [&](const std::string& name, const auto& /*arguments*/) {
      return tables_.contains(name) || gathering_named(name) ? std::optional(Formula())
                                                             : std::nullopt;
    });
    for (const Node* other : needed) define(*other);
    known_[parameter.key] = parse(parameter.text);
  } catch (const FormulaError& error) {
    fail(parameter, fmt::format("in {}: {}", in_quotes(parameter.text), error.what()));
  }
  chain_.pop_back();
}

Formula Scope::derived(const std::string& name) {
  if (const auto found = fallbacks_.find(name); found != fallbacks_.end()) return found->second;
  // The brackets tell it from a parameter of the same name.
  const std::string link = "(" + name + ")";
  const bool circular = std::ranges::count(chain_, link) > 0;
  chain_.push_back(link);
  if (circular)
    throw FormulaError(fmt::format("defined in a circle: {}", fmt::join(chain_, " -> ")));
  const Formula result = derived_.at(name)(*this);
  chain_.pop_back();
  return fallbacks_[name] = result;
}

Formula Scope::lookup(const std::string& name) {
  // A key can be read for a derived name before all parameters are defined.
  if (const auto found = declared_.find(name); found != declared_.end()) define(*found->second);
  if (const auto found = known_.find(name); found != known_.end()) {
    unused_.erase(name);
    return found->second;
  }
  if (const auto found = fallbacks_.find(name); found != fallbacks_.end()) return found->second;
  if (derives(name)) return derived(name);
  if (const auto found = find_ ? find_(name) : std::nullopt) return fallbacks_[name] = *found;
  std::vector<std::string> names(unused_.begin(), unused_.end());
  for (const auto& [known, formula] : known_) names.push_back(known);
  throw FormulaError("unknown name " + in_quotes(name) + advice_on(name, names));
}

std::optional<Formula> Scope::call_table(const std::string& name,
                                         const std::vector<Formula>& arguments) {
  const auto found = tables_.find(name);
  if (found == tables_.end()) return gather(name, arguments);
  called_.insert(name);
  check_arity(name, found->second.arity, arguments.size());
  return found->second.apply(arguments);
}

std::optional<Formula> Scope::gather(const std::string& name,
                                     const std::vector<Formula>& arguments) {
  const std::optional<Gathering::Kind> kind = gathering_named(name);
  if (!kind) return std::nullopt;
  check_arity(name, kind == Gathering::column ? 2 : 1, arguments.size());
  Gathering gathering{*kind, arguments[0]};
  if (kind == Gathering::column) {
    const double axis = std::abs(arguments[1].value());
    if (!arguments[1].is_constant() || (axis != 1 && axis != 2 && axis != 3))
      throw FormulaError(
          "the second argument of column is its axis: 1, 2 or 3, with a minus sign to start at the "
          "upper end");
    gathering.axis = static_cast<int>(axis) - 1;
    gathering.downward = arguments[1].value() < 0;
  }
  // The same one of a variable or a parameter is gathered once, however often it is written.
  const auto number = std::ranges::find_if(gatherings_,
                                           [&](const Gathering& other) {
                                             return other.kind == gathering.kind &&
                                                    other.axis == gathering.axis &&
                                                    other.downward == gathering.downward &&
                                                    other.argument.same_as(gathering.argument);
                                           }) -
                      gatherings_.begin();
  if (number == std::ssize(gatherings_)) gatherings_.push_back(gathering);
  return Formula(static_cast<int>(number), arguments[0]);
}

Formula Scope::parse(const std::string& text) {
  return parse_formula(text, std::bind_front(&Scope::lookup, this),
                       std::bind_front(&Scope::call_table, this));
}

std::vector<std::string> Scope::unused() const { return {unused_.begin(), unused_.end()}; }

std::string symbol_names(SymbolSet symbols) {
  std::vector<std::string> names;
  for (int s = 0; s < kNamedSymbols; ++s) {
    const std::string name = symbol_name(static_cast<Symbol>(s));
    if ((symbols & set_of(static_cast<Symbol>(s))) != 0 && !name.empty()) names.push_back(name);
  }
  if ((symbols & set_of(Symbol::variable)) != 0) names.emplace_back("tracers");
  if ((symbols & kGathered) != 0) names.emplace_back("columns, integrals or means, or Phi");
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace mhd
