// Values whose types only their owners know, each under its owner's name.
#pragma once

#include <any>
#include <map>
#include <string>

namespace mhd {

class ByName {
 public:
  /// A name without a value has the type's default.
  template <class Value>
  [[nodiscard]] const Value& get(const std::string& name) const {
    static const Value kDefault{};
    const auto found = values_.find(name);
    return found == values_.end() ? kDefault : std::any_cast<const Value&>(found->second);
  }
  void set(const std::string& name, std::any value) { values_[name] = std::move(value); }

 private:
  std::map<std::string, std::any> values_;
};

}  // namespace mhd
