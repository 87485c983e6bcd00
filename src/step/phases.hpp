// A problem's terms, sorted by the phase of a step in which they act.
#pragma once

#include "terms/list.hpp"

namespace mhd {

class Phases {
 public:
  explicit Phases(BoundaryConditions& conditions)
      : all_(make_terms(conditions)), joins_(conditions.domain().settings().scheme.join_halves) {
    const auto first = std::ranges::find_if(all_, &Term::joins);
    if (first != all_.end()) lagging_ = first->get();
    sort();
  }

  /// Once the terms have given their limits, with which they may change their phase.
  void sort() {
    sorted_.clear();
    for (const auto& term : all_) {
      std::vector<Term*>& fellows = sorted_[term->phase()];
      fellows.insert(term.get() == joined() ? fellows.begin() : fellows.end(), term.get());
    }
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

  /// The one term that can lag behind the others by half a step, if any.
  [[nodiscard]] Term* lagging() const { return lagging_; }
  /// That term, if it is to do so in this step. It is then the first of those that are split off.
  [[nodiscard]] Term* joined() const {
    return joins_ && lagging_ != nullptr && lagging_->phase() == Phase::split && all_.size() > 1
               ? lagging_
               : nullptr;
  }

 private:
  Terms all_;
  bool joins_;
  Term* lagging_ = nullptr;
  std::map<Phase, std::vector<Term*>> sorted_;
};

}  // namespace mhd
