// From fluxes, edge fields and sources to the new state.
#pragma once

#include "levels/level_register.hpp"
#include "terms/flow/forces.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class Update {
 public:
  Update(SweepSetup& setup, const Tile& tile);

  void set_time(GivenGravity& gravity, double time) { forces_.set_time(gravity, time); }
  /// Takes the fields of a stage.
  void begin(const Tile& tile, const StageStates& states);
  /// What its tasks read and write, beside the state that the stage starts from.
  [[nodiscard]] static std::vector<Stream> streams(const Tile& tile, const StageStates& states);
  void add_tasks(const Tile& tile, const Curl& curl, std::vector<RowTask>& tasks);
  /// For the fluxes that `record_fluxes` writes.
  [[nodiscard]] LevelRegister level_register(const Block& block) const;

  /// The kernels.
  template <bool Uniform, int Dim>
  MHD_HOST_DEVICE void cells(const Run& run, const Tile& tile) const;
  template <bool Uniform, int Dim, int A>
  MHD_HOST_DEVICE void faces(const Run& run, const Tile& tile, const Curl& curl) const;
  MHD_HOST_DEVICE void record_fluxes(const Index& face, const Tile& tile,
                                     BorderValues border) const;
  /// Adds further fluxes through one end of axis 0 to the stage's result. Their slots lie along
  /// axis 0 of `fluxes`.
  MHD_HOST_DEVICE void add_end_fluxes(const Index& cell, const Tile& tile, int side,
                                      View fluxes) const;
  MHD_HOST_DEVICE void take_finer_fluxes(const Index& face, const Tile& tile,
                                         const FluxCorrections& finer) const;

 private:
  struct Advanced {
    View base, origin, out;
  };
  /// The conservation law of one cell-centred variable.
  struct Balance : Advanced {
    std::array<Difference, 3> difference;
    Index flux_slots{};
    /// Its place in the row of sources, or -1.
    int source = -1;
  };

  /// Applies the stage to a run, given minus the rate of change.
  template <class Loss>
  MHD_INLINE static void advance(const Run& run, const FlowStage& stage, const Advanced& values,
                                 const Loss& loss);

  Forces forces_;
  /// The carried densities come last, and not every stage has them.
  std::span<Balance> balances_, in_use_;
  std::array<Advanced, 3> field_;
  /// The energy's place among the balances, or 0.
  size_t energy_ = 0;
  bool has_sources_ = false;
  RowBuffer sources_;
};

}  // namespace mhd
