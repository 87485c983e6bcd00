// The declarations as a JSON Schema, which gives editors completion and checks.
#include <cmath>
#include <nlohmann/json.hpp>

#include "config/option.hpp"

namespace mhd {
namespace {

using Json = nlohmann::ordered_json;
using Count = Option::Count;
using Type = Option::Type;

Json schema_of(const Option& option);

Json any_of(const std::vector<Json>& forms) {
  return forms.size() == 1 ? forms[0] : Json{{"anyOf", forms}};
}

Json scalar_form(const Option& option) {
  if (option.type == Type::choice) return {{"enum", option.choices}};
  if (option.type == Type::flag) return {{"type", "boolean"}};
  // A string is a formula, whose value only the program can check.
  Json form{{"type", Json::array({option.type == Type::integer ? "integer" : "number", "string"})}};
  const AllowedValues& range = option.range;
  if (std::isfinite(range.low))
    form[range.low_included ? "minimum" : "exclusiveMinimum"] = range.low;
  if (std::isfinite(range.high))
    form[range.high_included ? "maximum" : "exclusiveMaximum"] = range.high;
  return form;
}

Json map_form(const Option& option) {
  Json form{{"type", "object"}, {"additionalProperties", false}};
  for (const Option& member : option.members) {
    (member.key == "*" ? form["additionalProperties"] : form["properties"][member.key]) =
        schema_of(member);
  }
  return form;
}

Json schema_of(const Option& option) {
  std::vector<Json> forms;
  if (option.type != Type::section) forms.push_back(scalar_form(option));
  if (!option.members.empty()) forms.push_back(map_form(option));
  if (option.count != Count::one) {
    Json list{{"type", "array"}, {"items", any_of(forms)}};
    if (option.count != Count::many) {
      list["minItems"] = option.list_length();
      list["maxItems"] = option.list_length();
    }
    if (!option.may_be_single()) forms.clear();
    forms.push_back(list);
  }
  Json schema{{"description", option.meaning}};
  if (!option.fallback.empty())
    schema["description"] = option.meaning + ". Default: " + option.fallback;
  schema.update(any_of(forms));
  return schema;
}

}  // namespace

std::string options_schema() {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}};
  schema.update(schema_of(problem_file_options()));
  return schema.dump(1) + "\n";
}

}  // namespace mhd
