// What a feature's folder offers to the rest of the program, which finds it in terms/list.cpp.
#pragma once

#include "config/declare.hpp"
#include "config/entry.hpp"
#include "levels/tagging.hpp"
#include "terms/term.hpp"

namespace mhd {

/// For a term that remembers something under its name in TermMemory: how that meets the start, the
/// files and new meshes. All of it is collective, and is called for any problem.
struct Keeper {
  using Lines = std::vector<std::string>;
  struct Rows {
    std::vector<std::vector<double>> values;
    Lines names;
  };

  /// That of its JSON text in checkpoints and snapshots, and of its table, `<name>.csv`.
  const char* name;
  /// That text, or nothing.
  std::string (*store)(const TermMemory& memory);
  /// These two fill the memory from the text of `initial.file` or of a checkpoint, if there is one.
  /// They throw InputError. `changes` lists the keys that differ from the checkpoint's.
  void (*start)(const Settings& settings, const std::string& stored, TermMemory& memory,
                Lines& warnings);
  void (*resume)(const Settings& settings, const std::string& stored, const Lines& changes,
                 TermMemory& memory, Lines& warnings);
  /// Completes the memory after either, once the gas is there.
  void (*settle)(BoundaryConditions& conditions, const States& states, TermMemory& memory,
                 double time);
  /// Lets formulas see the memory as it is at this time. Returns whether any formula does.
  bool (*show)(const Settings& settings, const TermMemory& memory, double time);
  /// The cells that have to stay on their level when the mesh adapts.
  std::vector<Tagging::Cell> (*kept_cells)(const Domain& domain, const TermMemory& memory,
                                           double time);
  /// The table's columns, if the problem has the table, and its rows for each row of the history.
  Lines (*columns)(const Settings& settings);
  Rows (*rows)(BoundaryConditions& conditions, const States& states, const TermMemory& memory,
               double time);
};

/// Each function is called for any problem, and does nothing for one without the feature.
struct TermKind {
  Needs (*needs)(const Settings& settings) = [](const Settings&) { return Needs{}; };
  /// Adds the terms for one mesh.
  void (*add)(BoundaryConditions& conditions, Terms& terms) = [](BoundaryConditions&, Terms&) {};
  /// They are asked every hundred steps, each until it has warned.
  std::array<Watch, 2> watches{};

  /// Adds its keys to those of a problem file, which the next three read in turn.
  void (*declare)(Option& root) = [](Option&) {};
  /// Adds its names for formulas and its rows of variables. No parameter is known yet.
  void (*name)(const Entry& root, Vocabulary& vocabulary,
               Settings& settings) = [](const Entry&, Vocabulary&, Settings&) {};
  /// Reads what a C++ set-up or another feature depends on. The axes and the gas are known.
  void (*read)(const Entry& root, Settings& settings) = [](const Entry&, Settings&) {};
  /// Reads the rest, and checks it against the other settings. Only the output is not known yet.
  void (*complete)(const Entry& root, Settings& settings) = [](const Entry&, Settings&) {};
  const Keeper* keeper = nullptr;
};

}  // namespace mhd
