// Records the fluxes and the edge fields that a block shares, as the sweep passes them.
#pragma once

#include "levels/level_register.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class SharedRows {
 public:
  explicit SharedRows(const Tile& tile);

  void add_tasks(std::vector<RowTask>& tasks) const;

  [[nodiscard]] const Register& fluxes() const { return fluxes_; }
  [[nodiscard]] const Register& edges() const { return edges_; }
  [[nodiscard]] const LevelRegister& level_edges() const { return level_edges_; }
  /// For the tile's stage.
  [[nodiscard]] FluxRule rule() const;

 private:
  void record_fluxes(const SharedPlane& plane, const Index& at) const;
  void record_emf(const SharedPlane& plane, int a, const Index& at) const;

  const Tile& tile_;
  Register fluxes_, edges_;
  LevelRegister level_edges_;
};

}  // namespace mhd
