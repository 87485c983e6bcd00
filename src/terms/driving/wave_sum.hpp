// The sum of plane waves at the centres of a block's cells. It is taken one axis at a time, so a
// cell costs as much as the band is wide, and not as much as it has waves.
#pragma once

#include <map>

#include "state/block.hpp"
#include "terms/driving/random_process.hpp"

namespace mhd {

class WaveSum {
 public:
  WaveSum(const Block& block, const DrivingSettings& settings)
      : grid_(block.grid), settings_(settings) {}

  /// The real part of the sum of amplitude exp(i k.x).
  [[nodiscard]] VectorField of(const std::vector<DrivenWave>& waves, const Amplitudes& amplitudes);

 private:
  /// exp(i k x) along an axis.
  const Complex* phases(int d, double wavenumber);
  /// The same along the first axis, as a field of complex rows.
  const Field& first_phases(double wavenumber);
  /// A field of complex rows that is the same along the second axis, and has that many `planes`.
  [[nodiscard]] Field complex_rows(int planes) const;
  void sum_component(const std::vector<DrivenWave>& waves, const Amplitudes& amplitudes,
                     size_t component, const View& out);

  const Grid& grid_;
  const DrivingSettings& settings_;
  std::array<std::map<double, std::vector<Complex>>, 3> phases_;
  std::map<double, Field> first_phases_;
};

}  // namespace mhd
