// How fast a body drains the gas within its accretion radius.
//
// If the flow toward it is supersonic at that radius, the body only has to take what arrives.
// Otherwise the grid cannot find the rate, and the body takes that of Bondi and Hoyle. The rate
// needs the gas far away, which follows from each cell's by Bernoulli's law.
#pragma once

#include "terms/bodies/pull_sweep.hpp"

namespace mhd {

/// The most that a body drains, as a share of a cell's gas in a unit of time.
MHD_HOST_DEVICE double fastest_drain(const Source& source);

/// The drain falls from the body to its radius in proportion to this.
MHD_INLINE double drain_weight(const Source& source, const Triple& offset) {
  return 1 - dot(offset, offset) / square(source.radius);
}

class BondiFlow {
 public:
  /// The squares of the speeds in a cell: of sound, of Alfven waves, of the mean wind past the
  /// body, and of the gas relative to that wind.
  struct Speeds {
    double sound, alfven, wind, fall;
  };

  BondiFlow(double gamma, bool sheet);

  /// The integral of the weight over the whole sphere, or over the circle in a sheet.
  [[nodiscard]] double weighted_volume(double radius) const;
  /// The share of a cell's gas that goes in a unit of time, for the weight one. `volume` is the
  /// integral of the weight.
  [[nodiscard]] MHD_HOST_DEVICE double drain(const Source& source, const Triple& offset,
                                             const Speeds& squared, double volume) const;

 private:
  /// The factor by which the density grows if the enthalpy does by `gain` times c^2.
  [[nodiscard]] MHD_HOST_DEVICE double compression(double gain) const;

  double gamma_;
  /// The power of the radius in the area through which the gas flows, and that area's factor.
  int power_;
  double area_;
  /// The factors of Bondi's rate, and of Hoyle and Lyttleton's.
  double bondi_, hoyle_;
};

}  // namespace mhd
