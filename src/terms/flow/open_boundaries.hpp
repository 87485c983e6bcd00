// What the sweep sees beyond a boundary whose ghost cells are copies of the last cell. Only its own
// rows change, so formulas and diffusion go on seeing the copies.
#pragma once

#include "terms/flow/ghost_changes.hpp"
#include "terms/flow/riemann_rows.hpp"

namespace mhd {

class OpenBoundaries {
 public:
  OpenBoundaries(SweepSetup& setup, const Tile& tile);

  [[nodiscard]] constexpr bool any() const { return !ends_.empty(); }
  /// Prepares for the tile's stage.
  void begin(const Tile& tile, std::span<const AmbientBoundary> ambient) const;

  /// Changes the ghosts in a row of the primitive variables of `state`, which is one of the tile's.
  MHD_HOST_DEVICE void fill(const Tile& tile, const StateView& state, const Run& run,
                            double* row) const;
  /// The normal field on a run of faces, with the change of the ghosts that lie beside them. If
  /// there is any, it is written to `changed`.
  MHD_HOST_DEVICE const double* normal_field(const Tile& tile, int d, const Run& run,
                                             double* changed) const;
  /// Sets the `shares` to one on the faces of a diode through which gas would enter, and to zero on
  /// the rest of the row. Returns false, and sets nothing, if there are none.
  MHD_HOST_DEVICE bool mark_inflow(int side, const RiemannRow& row, double* shares) const;
  /// Edges that reconstruct their own field would carry the ghosts' across those faces, once they
  /// are closed. This has them take the inner side alone, and cancels its flow across the face.
  MHD_HOST_DEVICE static void close_edges(const Tile& tile, int side, const RiemannRow& row,
                                          const double* shares);
  /// A field that threads those faces passes Alfven waves, though they are closed to the gas. Like
  /// the waves of an open face, those that enter are drawn back to the ambient gas, by the share in
  /// which they bring more energy than the others take away.
  MHD_HOST_DEVICE void hold_alfven_waves(const Tile& tile, int side, const RiemannRow& row,
                                         const double* shares) const;
  /// Sets the `shares` likewise for both faces of the cells that have the ambient gas behind them.
  MHD_HOST_DEVICE bool mark_last_faces(const RiemannRow& row, double* shares) const;

 private:
  struct End {
    int axis, side;
    /// The index of its faces.
    int plane;
    /// Whether its ghosts take the normal field of those, and whether it lets no gas in.
    bool levels, diode;
    /// Whether formulas give the field or the electric field.
    bool driven;
    AmbientView ambient{};
    /// Of the gas, and of the steady state.
    std::array<GhostChanges, 2> changes{};
  };

  /// Calls `visit(end, first ghost, its layer, count)` for each run of ghosts in a row.
  template <class Visit>
  MHD_HOST_DEVICE void for_ghosts(const Tile& tile, const Run& run, const Visit& visit) const;

  std::span<End> ends_;
};

}  // namespace mhd
