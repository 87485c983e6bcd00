// What the domain and the terms know of the gas's own gravity. The folder `poisson` finds it.
#pragma once

#include "domain/brick_tree.hpp"
#include "domain/per_block.hpp"

namespace mhd {

class Potential {
 public:
  virtual ~Potential() = default;

  /// Of a density, with the ghosts that share a face with a cell, and on a mesh with levels one
  /// whole layer. It depends on no earlier one, and is found again only when the density has
  /// changed. The time is that for which the boundaries of a shearing box stand. Collective.
  virtual Fields of(const Fields& density, double time) = 0;
  /// Adds to the splits of the next mesh those without which it would be inaccurate there.
  virtual void widen(Splits& splits) const = 0;
  /// A warning, if the mesh makes it slow to find. Collective.
  virtual std::optional<std::string> watch_cost() = 0;
};

}  // namespace mhd
