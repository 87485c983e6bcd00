// A problem's terms, sorted by the phase of a step in which they act.
#pragma once

#include "terms/list.hpp"

namespace mhd {

class Phases {
 public:
  explicit Phases(BoundaryConditions& conditions) : all_(make_terms(conditions)) {
    for (const auto& term : all_) sorted_[term->phase()].push_back(term.get());
  }

  [[nodiscard]] const Terms& all() const { return all_; }
  [[nodiscard]] std::span<Term* const> operator[](Phase phase) const {
    return has(phase) ? sorted_.at(phase) : std::span<Term* const>();
  }
  [[nodiscard]] bool has(Phase phase) const { return sorted_.contains(phase); }

  /// Whether the gas moves, and so has signals.
  [[nodiscard]] bool moves() const { return has(Phase::sweep); }
  [[nodiscard]] bool has_stages() const { return all_.size() > (*this)[Phase::split].size(); }
  /// Whether one term that is split off is all that acts. It then takes a step whole, not in
  /// halves.
  [[nodiscard]] bool acts_alone() const { return all_.size() == 1 && !has_stages(); }

 private:
  Terms all_;
  std::map<Phase, std::vector<Term*>> sorted_;
};

}  // namespace mhd
