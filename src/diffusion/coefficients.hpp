// The Ohmic and ambipolar coefficients at cell centres, with one layer of ghosts.
#pragma once

#include "boundary/boundaries.hpp"

namespace mhd {

class Coefficients {
 public:
  Coefficients(const Mesh& mesh, const PhysicsSettings& physics, Boundaries& boundaries);

  /// Evaluates those that use a symbol in `changed`, or the time if it is another. Collective.
  void refresh(SymbolSet changed, double time, const StateReader& state);

  [[nodiscard]] bool uses(SymbolSet symbols) const { return (symbols_ & symbols) != 0; }
  [[nodiscard]] bool has_ambipolar() const { return static_cast<bool>(ambipolar_); }
  [[nodiscard]] bool is_tensor() const { return tensor_; }
  /// Ohmic diffusion alone, the same everywhere and always.
  [[nodiscard]] bool constant() const { return symbols_ == 0 && !has_ambipolar(); }
  [[nodiscard]] const Field& ohmic(int a) const { return ohmic_[a]; }
  [[nodiscard]] const Field& ambipolar() const { return ambipolar_; }

 private:
  Field add(const Formula& formula);

  const Mesh& mesh_;
  Boundaries& boundaries_;
  std::vector<std::pair<Formula, Field>> variable_;
  VectorField ohmic_;
  Field ambipolar_;
  SymbolSet symbols_ = 0;
  bool tensor_ = false;
  std::optional<double> time_;
};

}  // namespace mhd
