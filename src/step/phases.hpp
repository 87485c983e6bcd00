// A problem's terms, sorted by the phase of a step in which they act.
#pragma once

#include "terms/list.hpp"

namespace mhd {

class Phases {
 public:
  explicit Phases(BoundaryConditions& conditions)
      : all_(make_terms(conditions)), scheme_(conditions.domain().settings().scheme) {
    const auto first = std::ranges::find_if(all_, &Term::joins);
    if (first != all_.end()) lagging_ = first->get();
    const auto find = [&]<class Role>(Role*& role) {
      for (size_t n = 0; role == nullptr && n < all_.size(); ++n)
        role = dynamic_cast<Role*>(all_[n].get());
    };
    find(sweep);
    find(shift);
    find(inertia);
    sort();
  }

  /// Once the terms have given their limits, with which they may change their phase. If `apart`,
  /// stiff terms are split off whatever the scheme.
  void sort(bool apart = false);

  [[nodiscard]] const Terms& all() const { return all_; }
  [[nodiscard]] std::span<Term* const> operator[](Phase phase) const {
    return has(phase) ? sorted_.at(phase) : std::span<Term* const>();
  }
  [[nodiscard]] bool has(Phase phase) const { return sorted_.contains(phase); }
  [[nodiscard]] bool has(StiffOrder order) const {
    return std::ranges::count((*this)[Phase::stiff], order, &Term::stiff_order) > 0;
  }
  [[nodiscard]] bool is_coupled(const Term* term) const {
    return std::ranges::count((*this)[Phase::stiff], term) > 0;
  }

  /// Whether the gas moves, and so has signals.
  [[nodiscard]] bool moves() const { return sweep != nullptr; }
  [[nodiscard]] bool has_stages() const { return all_.size() > (*this)[Phase::split].size(); }
  /// Whether one term that is split off is all that acts. It then takes a step whole, not in
  /// halves.
  [[nodiscard]] bool acts_alone() const { return all_.size() == 1 && !has_stages(); }

  /// The sub-cycled Hall term, if the field's diffusion is coupled. Its halves then lie right
  /// beside the stages, and it is not among the split terms.
  [[nodiscard]] Term* whistlers() const { return whistlers_; }

  /// The one term that can lag behind the others by half a step, if any.
  [[nodiscard]] Term* lagging() const { return lagging_; }
  /// That term, if it is to do so in this step. It is then the first of those that are split off.
  [[nodiscard]] Term* joined() const {
    return scheme_.join_halves && lagging_ != nullptr && lagging_->phase() == Phase::split &&
                   all_.size() > 1
               ? lagging_
               : nullptr;
  }

  /// Each may be null.
  SweepTerm* sweep = nullptr;
  ShiftTerm* shift = nullptr;
  InertiaTerm* inertia = nullptr;

 private:
  Terms all_;
  const SchemeSettings& scheme_;
  Term* lagging_ = nullptr;
  Term* whistlers_ = nullptr;
  std::map<Phase, std::vector<Term*>> sorted_;
};

}  // namespace mhd
