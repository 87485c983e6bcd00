// Records the fluxes and the edge fields that a block shares, as the sweep passes them, and
// corrects the result by what the other side has found.
#pragma once

#include "levels/level_register.hpp"
#include "terms/flow/update.hpp"

namespace mhd {

class SharedRows {
 public:
  SharedRows(const Block& block, const Tile& tile, const Update& update);

  void add_tasks(std::vector<RowTask>& tasks) const;
  /// After their flux correction: corrects the result of the tile's stage, which has this field.
  void correct(const VectorField& field) const;
  /// For the tile's stage.
  [[nodiscard]] FluxRule rule() const;

  const Register fluxes, edges;
  const LevelRegister level_fluxes, level_edges;

 private:
  const Block& block_;
  const Tile& tile_;
  const Update& update_;
};

}  // namespace mhd
