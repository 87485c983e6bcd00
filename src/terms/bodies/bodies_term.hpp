// Stars, planets and sinks.
#pragma once

#include "terms/kind.hpp"

namespace mhd {

extern const TermKind kBodies;

/// Its parts that read_bodies.cpp, stored_bodies.cpp and sink_watch.cpp have.
void declare_bodies(Option& root);
void name_bodies(const Entry& root, Vocabulary& vocabulary, Settings& settings);
void read_bodies(const Entry& root, Settings& settings);
extern const Keeper kBodyKeeper;
std::optional<std::string> watch_sinks(const RunSoFar& run);

}  // namespace mhd
