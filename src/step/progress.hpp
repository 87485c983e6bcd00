// How far a run has come. With the state, this is all that the next step depends on.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "terms/memory.hpp"
#include "terms/term.hpp"

namespace mhd {

/// By table and argument: the least and the greatest value asked for, or the end of the range where
/// none went beyond it. Only arguments that have left their range are here.
using TableExcess = std::map<std::string, std::map<std::string, std::array<double, 2>>>;

struct Progress : TermMemory {
  double time = 0;
  std::int64_t step = 0;
  /// Of the last step.
  double dt = 0;
  std::int64_t stages = 0;
  bool needed_floors = false;
  /// By how much the term with joined halves lags behind.
  double lag = 0;
  /// Totals. A cell counts once for each stage in which it is repaired.
  std::int64_t diffusion_stages = 0, fallback_cells = 0, floored_cells = 0, retried_steps = 0;
  /// The cells of all steps.
  std::int64_t cell_steps = 0;
  /// What the density floor has added.
  double floored_mass = 0;
  EnergyRepairs energy_repairs{};
  TableExcess table_excess{};
};

}  // namespace mhd
