// Work on the box of cells around each cell. Nothing reaches further than its stated radius, and
// the results have the same bits on any division of the grid and in its mirror image.
#pragma once

#include "boundary/boundaries.hpp"

namespace mhd {

class Neighbourhood {
 public:
  Neighbourhood(const Mesh& mesh, Boundaries& boundaries) : mesh_(mesh), boundaries_(boundaries) {}

  /// `balance` is an amount for each unit of volume, negative in the cells that are in debt. Each
  /// of those borrows from the positive balances within a few cells, in proportion to them, and the
  /// total stays. Returns what each cell gains, or no values if none is in debt. A debt that the
  /// neighbours cannot cover remains. Collective.
  [[nodiscard]] Field settle_debts(const Field& balance) const;

 private:
  /// Overwrites the ghosts. If a cell counts another, the other counts it as often.
  [[nodiscard]] Field sum(const Field& values, int radius) const;
  [[nodiscard]] bool any_debt(const Field& amount) const;

  const Mesh& mesh_;
  Boundaries& boundaries_;
};

}  // namespace mhd
