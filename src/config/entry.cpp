#include "config/entry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "config/other_codes.hpp"
#include "formula/evaluator.hpp"
#include "formula/functions.hpp"

namespace mhd {

using Count = Option::Count;

namespace {

std::string describe_allowed(SymbolSet allowed) {
  if (allowed == 0) return "needs a constant: numbers, and parameters that are constant";
  const bool placed = (allowed & kPosition) == kPosition;
  const std::string others = symbol_names(placed ? allowed & ~kPosition : allowed);
  return fmt::format("may use only constants{}{}{}", placed ? ", the coordinates" : "",
                     others.empty() ? "" : ", ", others);
}

}  // namespace

Entry::Entry(Node& document, Scope* scope)
    : option_(&problem_file_options()), node_(&document), scope_(scope) {}

Entry::Entry(const Entry& parent, const Option& option, std::string key, Node* item)
    : parent_(std::make_shared<const Entry>(parent)),
      option_(&option),
      key_(std::move(key)),
      node_(item),
      scope_(parent.scope_) {}

Entry Entry::operator[](const std::string& key) const {
  const Option* member = option_->member(key);
  if (member == nullptr) throw std::logic_error("undeclared option " + key);
  if (Node* node = find()) node->read = true;
  return {*this, *member, key, nullptr};
}

Node* Entry::find() const {
  if (node_ != nullptr) return node_;
  Node* map = parent_->find();
  return map != nullptr ? map->find(key_) : nullptr;
}

Node& Entry::make() const {
  Node& node = node_ != nullptr ? *node_ : parent_->make().child(key_);
  node.read = true;
  return node;
}

bool Entry::given() const { return find() != nullptr && find()->kind != Node::Kind::null; }
bool Entry::is_null() const { return find() != nullptr && !given(); }
bool Entry::is_map() const { return given() && find()->kind == Node::Kind::map; }
bool Entry::is_list() const { return given() && find()->kind == Node::Kind::list; }

std::string Entry::path() const {
  if (!parent_) return "";
  const std::string above = parent_->path();
  return above + (above.empty() || node_ != nullptr ? "" : ".") + key_;
}

std::string Entry::origin() const {
  const Entry* nearest = this;
  while (nearest->find() == nullptr) nearest = nearest->parent_.get();
  return nearest->find()->place + ": " + path();
}

void Entry::fail(const std::string& cause) const { throw InputError(origin() + ": " + cause); }

std::vector<Entry> Entry::children() const {
  std::vector<Entry> result;
  if (!given()) return result;
  for (Node& child : find()->children) {
    if (!is_map()) {
      result.push_back({*this, *option_, fmt::format("[{}]", result.size()), &child});
    } else if (const Option* member = option_->member(child.key)) {
      result.push_back({*this, *member, child.key, nullptr});
    } else {
      std::vector<std::string> names;
      for (const Option& option : option_->members) names.push_back(option.key);
      std::string hint = advice_on(child.key, names);
      if (hint.empty()) hint = fmt::format("; the keys here are {}", fmt::join(names, ", "));
      throw InputError(fmt::format("{}: {}: unknown key {}{}", child.place,
                                   parent_ ? path() : "top level", in_quotes(child.key), hint));
    }
  }
  return result;
}

std::vector<std::string> Entry::keys() const {
  std::vector<std::string> names;
  for (const Entry& child : children()) {
    if (child.given()) names.push_back(child.key_);
  }
  if (given()) make().read = true;
  return names;
}

std::vector<Entry> Entry::items() const {
  if (!given()) fail("missing; expected " + option_->type_text());
  const Count count = option_->count;
  const size_t wanted = option_->list_length();
  if (make().kind != Node::Kind::list) return std::vector<Entry>(wanted, *this);
  std::vector<Entry> result = children();
  if (count != Count::many && result.size() != wanted) {
    fail(fmt::format("expected {} values, found {}{}", wanted, result.size(),
                     result.size() > wanted ? "; a decimal comma splits a number in two" : ""));
  }
  return result;
}

const Entry& Entry::otherwise(std::string_view value) const {
  if (!given()) {
    Node& node = make();
    node.kind = Node::Kind::scalar;
    node.text = value;
  }
  return *this;
}

Node& Entry::scalar() const {
  if (!option_->fallback.empty()) otherwise(option_->fallback);
  if (!given()) fail(fmt::format("missing ({}: {})", option_->type_text(), option_->meaning));
  return make();
}

std::string Entry::text() const { return scalar().text; }

bool Entry::flag() const {
  Node& node = scalar();
  const std::string word = lower_case(node.text);
  const bool yes = word == "true" || word == "yes" || word == "on";
  if (!yes && word != "false" && word != "no" && word != "off") {
    fail("expected true or false, found " + in_quotes(node.text));
  }
  node.text = yes ? "true" : "false";
  return yes;
}

Formula Entry::parse(const std::string& text, SymbolSet allowed) const {
  Formula result;
  try {
    result = scope_->parse(text);
  } catch (const FormulaError& error) {
    fail(fmt::format("in {}: {}", in_quotes(text), error.what()));
  }
  if (result.uses(~allowed)) {
    fail(fmt::format("{} depends on {}, but this key {}", in_quotes(text),
                     symbol_names(result.symbols() & ~allowed), describe_allowed(allowed)));
  }
  if (result.is_constant() && !std::isfinite(result.value())) {
    fail(in_quotes(text) + " is not a finite number");
  }
  // Nothing need evaluate a constant again, so its tables learn here what they were asked.
  if (result.is_constant()) Evaluator(result, 0, 1).evaluate(0);
  return result.from(origin());
}

double Entry::constant(const std::string& text) const { return parse(text, 0).value(); }

Formula Entry::formula() const {
  Formula result = parse(text(), option_->type == Option::Type::formula ? option_->sees : 0);
  if (result.is_constant() && !option_->range.holds(result.value())) {
    fail(fmt::format("must be {}, but is {}", option_->range.text(), result.value()));
  }
  return result;
}

double Entry::number() const {
  const double value = formula().value();
  if (option_->type != Option::Type::integer) return value;
  const double whole = std::round(value);
  if (std::abs(value - whole) > 1e-12 * whole) {
    fail(fmt::format("must be a whole number, but is {}", value));
  }
  return whole;
}

std::optional<double> Entry::optional_number() const {
  return given() ? std::optional(number()) : std::nullopt;
}

VectorFormula Entry::vector() const {
  const std::vector<Entry> parts = items();
  if (is_list()) {
    return {parts[0].formula(), parts[1].formula(), parts[2].formula()};
  }
  const Formula shared = formula();
  return {shared, shared, shared};
}

size_t Entry::choice_index() const {
  Node& node = scalar();
  std::string word = lower_case(node.text);
  std::ranges::replace_if(
      word, [](char c) { return c == '-' || c == ' '; }, '_');
  const auto& choices = option_->choices;
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) {
    fail(fmt::format("{} is not one of {}{}", in_quotes(node.text), fmt::join(choices, ", "),
                     advice_on(word, choices)));
  }
  node.text = word;
  return found - choices.begin();
}

void Entry::refuse_unknown() const {
  const bool is_item = parent_ && node_ != nullptr;
  if (!given()) {
    if (is_item) fail("an empty item");
    return;
  }
  const Count count = is_item ? Count::one : option_->count;
  const bool may_be_single = is_item || option_->may_be_single();
  bool fits = may_be_single && option_->type != Option::Type::section;
  if (is_map()) fits = may_be_single && !option_->members.empty();
  if (is_list()) fits = count != Count::one;
  if (!fits) {
    std::vector<std::string> names;
    for (const Option& option : option_->members) names.push_back(option.key);
    fail(fmt::format("expected {}{}{}", option_->type_text(), names.empty() ? "" : " with keys ",
                     fmt::join(names, ", ")));
  }
  for (const Entry& child : children()) child.refuse_unknown();
}

void Entry::refuse_unread() const {
  for (const Entry& child : children()) {
    if (child.given() && !child.find()->read) {
      const std::string& condition = child.option_->condition;
      child.fail("does not apply here" +
                 (condition.empty() ? "" : ": it counts only " + condition));
    }
    child.refuse_unread();
  }
}

Formula capped(const Formula& value, const Entry& cap, const Formula& per_diffusivity) {
  if (!cap.given()) return value;
  return call("min", {value, cap.formula() * per_diffusivity}).from(value.origin() + " or its cap");
}

}  // namespace mhd
