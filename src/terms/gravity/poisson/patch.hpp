// One box of a level for multigrid, with the cells that finer levels cover. It does not
// communicate.
#pragma once

#include "levels/level_interpolator.hpp"

namespace mhd {

class LevelPatch {
 public:
  LevelPatch(const Settings& settings, const Box& cells, Commons& commons, int level, bool finest);

  [[nodiscard]] const Grid& grid() const { return block_.grid; }
  /// How much the cells' strongest couplings together outweigh their weakest, at most. A cell
  /// counts as no longer than its ring is wide, since the broader rings around it hold it in place.
  [[nodiscard]] double lopsidedness() const;

  /// Before the first cycle, once the source is there.
  void clear() const;
  /// Sets the ghosts beyond the boundaries of the grid, but for those of a shearing box. All are
  /// closed.
  void mirror_at_ends() const;
  /// Before a sweep that does not follow another.
  void keep_ghosts() const;
  /// One step of Chebyshev's iteration, with Jacobi's correction times `rate`. It sets no ghosts.
  void sweep(double weight, double rate);

  /// Put the means of the solution, and of its equation's right side, into the coarse fields.
  void average_solution() const;
  void average_source() const;
  /// With the coarser level's solution in `coarse.solution`: sets the ghosts from that, and then,
  /// once those in other patches are there, finds the fluxes that the coarser level has too much.
  void interpolate_ghosts() const;
  void compare_fluxes() const;
  /// Adds the divergence of the `excess` to the `source`, which gives the right side.
  void take_excess() const;
  /// With the coarser level's new solution in `coarse.source`: adds what that has changed by.
  void correct() const;

  /// `source` is the right side of finer levels where they cover this one.
  Field source, solution;
  VectorField excess;
  Field right_side;
  /// On the coarser level.
  struct {
    Field source, solution;
    VectorField excess;
  } coarse;

 private:
  /// Gives a coarse field what interpolation needs beyond the boundaries of the grid.
  void continue_at_ends(const Field& wide) const;
  [[nodiscard]] Box coarse_cells() const { return coarsened(grid().interior()); }

  Block block_;
  /// It owns the tables of the coarse conductances.
  std::optional<Grid> coarse_grid_;
  std::optional<LevelInterpolator> interpolator_;
  /// On this level, and on the coarser one.
  std::array<Separable, 3> conductance_, coarse_conductance_;
  Field before_;
};

}  // namespace mhd
