#include "mesh/gatherer.hpp"

#include "domain/order_free_sums.hpp"

namespace mhd {

const LineSums& Gatherer::lines(int user_axis, LineSums::Span span) {
  return lines_
      .try_emplace({user_axis, span}, ghosts_, domain_.any().grid.storage_axis(user_axis), span)
      .first->second;
}

Fields Gatherer::gather(const Gathering& what, const Fields& values, double time) {
  // Coefficients are sampled in prescribed ghosts too, and the Hall term's in two layers.
  const int depth = domain_.any().grid.ghosts();
  const auto everywhere = [&](double value) {
    Fields all = domain_.fields();
    for (const Block& block : domain_)
      fill(all[block], block.grid.grown(block.grid.interior(), depth), value);
    return all;
  };
  if (what.kind == Gathering::integral) return everywhere(order_free_integral(domain_, values));
  if (what.kind == Gathering::mean) {
    if (!volume_) volume_ = order_free_integral(domain_, everywhere(1));
    return everywhere(order_free_integral(domain_, values) / *volume_);
  }
  using Span = LineSums::Span;
  const GridSettings& grid = domain_.settings().grid;
  Fields sums = values;
  if (what.kind == Gathering::potential) {
    // Formulas get the same ghosts as for any coefficient.
    const Fields found = potential_->of(values, time);
    for (const Block& block : domain_) copy(found[block], sums[block], block.grid.interior());
  } else if (what.kind == Gathering::column) {
    sums = lines(what.axis, what.downward ? Span::from_above : Span::from_below).of(values);
  } else if (grid.axes.at(grid.azimuth()).present()) {
    sums = lines(grid.azimuth(), Span::whole).of(values);
  }
  ghosts_.fill_scalars({sums}, depth);
  return sums;
}

StateReaders Gatherer::extend(StateReaders readers, double time, SymbolSet symbols) {
  const std::vector<Gathering>& all = domain_.settings().gatherings;
  for (int n = 0; (symbols & kGathered) != 0 && n < std::ssize(all); ++n) {
    // Another that has the same bit may use what these readers lack.
    if ((Formula(n, all[n].argument).symbols() & ~symbols) != 0) continue;
    const Fields values = domain_.fields();
    for (const Block& block : domain_)
      block.sampler.sample(all[n].argument,
                           {block.grid.interior(), kCentre, time, Require::nothing, readers[block]},
                           values[block]);
    const Fields gathered = gather(all[n], values, time);
    for (const Block& block : domain_) {
      readers[block] = [own = numbered(Symbol::gathered, n), field = gathered[block],
                        others = readers[block]](Symbol symbol, const Index& start, int count,
                                                 double* out) {
        if (symbol != own) return others(symbol, start, count, out);
        std::copy_n(field.at(start), count, out);
      };
    }
  }
  return readers;
}

}  // namespace mhd
