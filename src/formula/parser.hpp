// From the text of a formula to its graph.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "formula/formula.hpp"

namespace mhd {

inline constexpr size_t kMaxFormulaLength = 20000;
inline constexpr int kMaxFormulaNesting = 100;
/// The longest chain of operations, counted through parameters.
inline constexpr int kMaxFormulaDepth = 2000;

/// Gives the formula that a name stands for, or throws FormulaError.
using NameLookup = std::function<Formula(const std::string& name)>;

/// Applies a function of the problem's own, if it has one of that name.
using FunctionLookup = std::function<std::optional<Formula>(const std::string& name,
                                                            const std::vector<Formula>& arguments)>;

/// Throws FormulaError with the cause.
Formula parse_formula(std::string_view text, const NameLookup& lookup,
                      const FunctionLookup& own = {});

inline constexpr const char* kNameRule =
    "a name has letters, digits and '_', and does not start with a digit";
bool is_formula_name(std::string_view text);

}  // namespace mhd
