// What the sweep sees beyond a boundary whose ghost cells are copies of the last cell. Only its own
// rows change, so formulas and diffusion go on seeing the copies.
#pragma once

#include "terms/flow/ghost_changes.hpp"
#include "terms/flow/riemann_rows.hpp"

namespace mhd {

class OpenBoundaries {
 public:
  explicit OpenBoundaries(const Tile& tile);

  [[nodiscard]] bool any() const { return !ends_.empty(); }
  /// Prepares for the tile's stage.
  void begin();

  /// Changes the ghosts in a row of the primitive variables of `state`, which may be the `steady`
  /// one.
  void fill(const State& state, bool steady, const Index& start, int count, double* row) const;
  /// The normal field on a row of faces, with the change of the ghosts that lie beside them.
  [[nodiscard]] const double* normal_field(int d, const Index& start, int count) const;
  /// Sets the `shares` to one on the faces of a diode through which gas would enter, and to zero on
  /// the rest of the row. Returns false, and sets nothing, if there are none.
  bool mark_inflow(int d, int side, const Index& start, const RiemannRow& row,
                   double* shares) const;
  /// Edges that reconstruct their own field would carry the ghosts' across those faces, once they
  /// are closed. This has them take the inner side alone, and cancels its flow across the face.
  void close_edges(int side, const RiemannRow& row, const double* shares) const;
  /// A field that threads those faces passes Alfven waves, though they are closed to the gas. Like
  /// the waves of an open face, those that enter are drawn back to the ambient gas, by the share in
  /// which they bring more energy than the others take away.
  void hold_alfven_waves(int d, int side, const Index& start, const RiemannRow& row,
                         const double* shares) const;
  /// Sets the `shares` likewise for both faces of the cells that have the ambient gas behind them.
  bool mark_last_faces(int d, const Index& start, int count, double* shares) const;

 private:
  struct End {
    int axis, side;
    /// The index of its faces.
    int plane;
    /// Whether its ghosts take the normal field of those, and whether it lets no gas in.
    bool levels, diode;
    const AmbientBoundary* ambient = nullptr;
    /// Of the gas, and of the equilibrium.
    std::array<GhostChanges, 2> changes{};
  };

  /// Calls `visit(end, first ghost, its layer, count)` for each run of ghosts in a row.
  template <class Visit>
  void for_ghosts(const Index& start, int count, const Visit& visit) const;

  const Tile& tile_;
  std::vector<End> ends_;
  double* faces_;
};

}  // namespace mhd
