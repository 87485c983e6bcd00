// A key of the document together with its declaration. Reading it checks the value, and writes a
// default into the document, which so becomes the resolved problem file.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/choices.hpp"
#include "config/document.hpp"
#include "config/option.hpp"
#include "config/scope.hpp"

namespace mhd {

class Entry {
 public:
  /// The root. `scope` may be null until a number or a formula is read.
  Entry(Node& document, Scope* scope);

  Entry operator[](const std::string& key) const;
  [[nodiscard]] bool given() const;
  /// Whether the key is written, but with no value.
  [[nodiscard]] bool is_null() const;
  [[nodiscard]] bool is_map() const;
  [[nodiscard]] bool is_list() const;
  /// The items of a list, checked for their count; a single value is repeated where that is
  /// allowed.
  [[nodiscard]] std::vector<Entry> items() const;
  [[nodiscard]] std::vector<std::string> keys() const;

  /// Sets a default that depends on other keys.
  const Entry& otherwise(std::string_view value) const;  // NOLINT(modernize-use-nodiscard)

  /// Replaces the value in the resolved problem file.
  void resolve_to(std::string value) const { scalar().text = std::move(value); }

  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] std::optional<double> optional_number() const;
  /// Any constant formula, in or out of this key's range.
  [[nodiscard]] double constant(const std::string& text) const;
  /// Any formula of these symbols.
  [[nodiscard]] Formula parse(const std::string& text, SymbolSet allowed) const;
  [[nodiscard]] Formula formula() const;
  [[nodiscard]] VectorFormula vector() const;
  [[nodiscard]] size_t choice_index() const;
  template <class Choice>
  [[nodiscard]] Choice choice() const {
    return static_cast<Choice>(choice_index());
  }

  /// "file:line: key".
  [[nodiscard]] std::string origin() const;
  [[noreturn]] void fail(const std::string& cause) const;

  /// Throws for keys that are not declared, and for values of the wrong shape.
  void refuse_unknown() const;
  /// Throws for keys that nothing has read.
  void refuse_unread() const;

 private:
  Entry(const Entry& parent, const Option& option, std::string key, Node* item);

  [[nodiscard]] Node* find() const;
  [[nodiscard]] Node& make() const;
  [[nodiscard]] Node& scalar() const;

  [[nodiscard]] std::vector<Entry> children() const;
  [[nodiscard]] std::string path() const;

  std::shared_ptr<const Entry> parent_;
  const Option* option_;
  std::string key_;
  /// Set for the root and for list items, which are not found by key.
  Node* node_;
  Scope* scope_;
};

/// A coefficient under the key `cap` of its section, if that is given.
Formula capped(const Formula& value, const Entry& cap, const Formula& per_diffusivity = 1.0);

}  // namespace mhd
