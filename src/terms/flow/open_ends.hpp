// What the sweep sees beyond an end whose ghost cells are copies of the last cell. Only its own
// rows change, so formulas and diffusion go on seeing the copies.
//
// A copy has no gradient to balance gravity or rotation, and the wave that enters follows whatever
// pushes it. So at `outflow` and `diode` the ghosts get two changes:
//
// - The profile of the ambient gas goes on into them, and with it the balance of forces.
// - The waves that enter are drawn back to the ambient gas, by the share in which they bring more
//   energy than the others take away. The end then cannot feed a disturbance, and yet leaves alone
//   a shock that passes or runs along it. Where the ambient gas is stratified or the grid widens,
//   they are also drawn back over that length, which stops a slow drift (Poinsot & Lele 1992).
//
// Both vanish where the gas leaves faster than the fast wave.
#pragma once

#include "block/cell_row.hpp"
#include "terms/flow/riemann_rows.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class OpenEnds {
 public:
  explicit OpenEnds(const Tile& tile);

  [[nodiscard]] bool any() const { return !ends_.empty(); }

  /// Changes the ghosts in a row of the primitive variables of `state`.
  void fill(const State& state, const Index& start, int count, double* row) const;
  /// The normal field on a row of faces, with the change of the ghosts that lie beside them.
  [[nodiscard]] const double* normal_field(int d, const Index& start, int count) const;
  /// Sets the `shares` to one on the faces of a diode through which gas would enter, and to zero on
  /// the rest of the row. Returns false, and sets nothing, if there are none.
  bool mark_inflow(int d, int side, const Index& start, const RiemannRow& row,
                   double* shares) const;
  /// The same for all faces that have the ambient gas behind them.
  bool mark_ambient(int d, const Index& start, int count, double* shares) const;

 private:
  struct End {
    int axis, side;
    /// The index of its faces.
    int plane;
    /// Whether its field is a copy too, and whether it lets no gas in.
    bool copies_field, diode;
  };

  void level(const End& end, const State& state, const Index& first, int count,
             double* cells) const;
  void surround(const End& end, const AmbientEnd& ambient, const State& state, const Index& first,
                int count, double* cells) const;
  [[nodiscard]] CellLanes inside(const End& end, const State& state, const Index& ghost,
                                 int depth) const;

  const Tile& tile_;
  std::vector<End> ends_;
  std::shared_ptr<double> faces_;
};

}  // namespace mhd
