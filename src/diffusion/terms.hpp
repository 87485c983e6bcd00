// The problem's diffusion terms and its Hall term, each with its method. Every function that takes
// a state is collective, and needs the state's ghosts.
#pragma once

#include <memory>

#include "boundary/conditions.hpp"
#include "diffusion/term.hpp"

namespace mhd {

class Terms {
 public:
  struct Entry {
    std::unique_ptr<DiffusionTerm> term;
    SuperStepper stepper;
    /// The Hall term is always explicit. It is no diffusion, and its stages are not counted.
    bool dispersive = false;

    [[nodiscard]] bool is_explicit() const {
      return stepper.settings().method == DiffusionMethod::expl;
    }
    [[nodiscard]] double explicit_step(const State& state, double time) const;
  };

  Terms(Conditions& conditions, const Settings& settings);

  [[nodiscard]] std::vector<Entry>& entries() { return entries_; }
  [[nodiscard]] bool any_explicit() const;

  /// The sum of the explicit terms' rates in an Euler stage, or nothing if that stage would be
  /// unstable. Counts the diffusion stages.
  std::optional<State> explicit_rates(const State& state, double time, double dt,
                                      std::int64_t& stages);

 private:
  const Mesh& mesh_;
  std::vector<Entry> entries_;
};

}  // namespace mhd
