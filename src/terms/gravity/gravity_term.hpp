// The force and the work of the gas's own gravity.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kSelfGravity;

/// Its parts that read_self_gravity.cpp and jeans_watch.cpp have.
void declare_self_gravity(Option& root);
void name_potential(const Entry& root, Vocabulary& vocabulary, Settings& settings);
void read_self_gravity(const Entry& root, Settings& settings);
void check_self_gravity(const Entry& root, Settings& settings);
std::optional<std::string> watch_jeans_length(const RunSoFar& run);

}  // namespace mhd
