// Values along one axis of a block, with room for ghosts and for vectors that run over the end.
//
// A table is a plain view, which kernels take as it is. Its values stay as long as the grid along
// whose axis it runs. A block has hundreds of tables. Most equal others of its own or of the blocks
// in line with it, so equal ones share their memory.
#pragma once

#include <memory>
#include <vector>

namespace mhd {

class AxisTable {
 public:
  static constexpr int kMargin = 24;

  /// What a grid holds for each of its axes.
  struct Owner {
    int cells = 0;
    /// In the order of their addresses.
    std::vector<std::shared_ptr<const double>> tables{};
  };

  AxisTable() = default;
  template <class Function>
  AxisTable(Owner& owner, const Function& value) : owner_(&owner) {
    std::vector<double> values(owner.cells + 2 * kMargin);
    for (int i = -kMargin; i < owner.cells + kMargin; ++i) values[i + kMargin] = value(i);
    values_ = keep(std::move(values)) + kMargin;
  }

  /// Another table along the same axis.
  template <class Function>
  [[nodiscard]] AxisTable like(const Function& value) const {
    return {*owner_, value};
  }

  constexpr const double& operator[](int i) const { return values_[i]; }

 private:
  [[nodiscard]] const double* keep(std::vector<double> values) const;

  const double* values_ = nullptr;
  Owner* owner_ = nullptr;
};

}  // namespace mhd
