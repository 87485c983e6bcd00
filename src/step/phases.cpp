#include "step/phases.hpp"

namespace mhd {

void Phases::sort(bool apart) {
  const bool couples = scheme_.coupled && !apart && all_.size() > 1;
  sorted_.clear();
  whistlers_ = nullptr;
  for (const auto& term : all_) {
    const bool split = term->phase() == Phase::split;
    if (split && term->dispersive() && has(StiffOrder::field)) {
      whistlers_ = term.get();
      continue;
    }
    const bool stiff = couples && split && term->stiff_order() != StiffOrder::none;
    std::vector<Term*>& fellows = sorted_[stiff ? Phase::stiff : term->phase()];
    fellows.insert(term.get() == joined() ? fellows.begin() : fellows.end(), term.get());
  }
  if (has(Phase::stiff)) std::ranges::stable_sort(sorted_[Phase::stiff], {}, &Term::stiff_order);
}

}  // namespace mhd
