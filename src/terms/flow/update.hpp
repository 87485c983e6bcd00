// From fluxes, edge fields and sources to the new state.
#pragma once

#include "levels/level_register.hpp"
#include "terms/flow/forces.hpp"
#include "terms/flow/tile.hpp"

namespace mhd {

class Update {
 public:
  Update(const Tile& tile, const PhysicsSettings& physics);

  void set_time(double time) { forces_.set_time(time); }
  /// Takes the fields and the time of the tile's stage, and lets go of them again.
  void begin();
  void end();
  /// What its tasks read and write, beside the state that the stage starts from.
  [[nodiscard]] std::vector<Stream> streams() const;
  void add_tasks(std::vector<RowTask>& tasks);
  /// Adds further fluxes through one end of axis 0 to the stage's result. Their slots lie along
  /// axis 0 of `fluxes`.
  void add_end_fluxes(int side, const Field& fluxes) const;
  /// The fluxes through the borders with other levels, which its tasks record.
  [[nodiscard]] const LevelRegister& level_fluxes() const { return *levels_; }
  /// Once those are compared.
  void take_finer_fluxes() const;

 private:
  /// The conservation law of one cell-centred variable.
  struct Balance {
    std::array<Difference, 3> difference;
    Index flux_slots{};
    /// Its place in the row of sources, or -1.
    int source = -1;
    Field base{}, origin{}, out{};
  };

  [[nodiscard]] Index lag(AxisSet location) const {
    return tile_.lag(location == kCentre ? 1 : tile_.halo + 1);
  }
  void record_fluxes(int d, const Index& start, int count, double* out) const;
  template <bool Uniform, int Dim>
  void cells(const Index& start, int count) const;
  template <bool Uniform, int Dim, int A>
  void faces(const Index& start, int count) const;

  const Tile& tile_;
  Forces forces_;
  /// The last is the entropy's, which not every stage has.
  std::vector<Balance> balances_;
  std::span<const Balance> in_use_;
  /// The energy's place among them, or 0.
  size_t energy_ = 0;
  std::optional<LevelRegister> levels_;
  bool has_sources_ = false;
  double* sources_;
};

}  // namespace mhd
