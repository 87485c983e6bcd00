// Lengths, areas and volumes. In all three geometries each is a product of one factor for each
// axis, so the metric takes no array the size of the grid.
//
// A value in a cell is the mean over its volume, and one on a face the mean over its area. To
// second order that is the value at the centroid, which lies further from the axis than the
// midpoint.
#pragma once

#include "grid/grid.hpp"

namespace mhd {

struct Separable {
  std::array<AxisTable, 3> factors;

  /// The factor of axes 1 and 2, which is the same all along a row.
  [[nodiscard]] constexpr double across(const Index& at) const {
    return factors[1][at[1]] * factors[2][at[2]];
  }
  constexpr double operator[](const Index& at) const { return factors[0][at[0]] * across(at); }
};

Separable operator*(const Separable& a, const Separable& b);
/// Zero where `a` is zero, as on the axis: what has no area is not changed by a flux.
Separable inverse(const Separable& a);

/// (weight[hi] f[hi] - weight[lo] f[lo]) * scale, with hi and lo neighbours along an axis. Every
/// divergence, curl and gradient is a sum of these. The product weight * f has the same bits for
/// both cells that share it, so the sums telescope.
struct Difference {
  int axis = 0;
  /// The index of `lo` relative to the result: 0 from faces to centres, -1 from centres to faces.
  int first = 0;
  Separable weight, scale;
  /// 1/dx, which is all that is left on a uniform grid.
  double inverse_width = 0;
};

/// `[a][0]` is the derivative along next(a) and `[a][1]` that along after_next(a), as they appear
/// in component a of the curl.
using Curl = std::array<std::array<Difference, 2>, 3>;

class Metric {
 public:
  explicit Metric(const Grid& grid);

  /// The length, area or volume that extends along the axes `span` through a location. Along an
  /// axis where the location is a face, it reaches from one cell centre to the next.
  [[nodiscard]] Separable measure(AxisSet span, AxisSet location) const;
  /// The line through a face, or the area around an edge, that reaches between the cells along
  /// `span`.
  [[nodiscard]] Separable dual_measure(AxisSet span) const;
  /// Where along axis d the centroids lie of the lengths, areas or volumes that extend along
  /// `span`.
  [[nodiscard]] const AxisTable& centroids(int d, AxisSet span = kAllAxes) const {
    return centroids_[d][weighting(d, span)];
  }
  /// The power of the radius, or of sin(theta), that weights a mean over them along axis d.
  [[nodiscard]] int weighting(int d, AxisSet span) const {
    return has(span, d) ? power(span, d) : 0;
  }
  /// That weight at coordinate x. Beyond a wall it is mirrored with the cells, so that the two
  /// states on the wall are mirror images and no mass passes.
  [[nodiscard]] double weight(int d, int weighting, double x) const;
  /// The scale factor h of an axis: 1, R, r or r sin(theta). Between faces, it is taken at the
  /// centroids for `span`.
  [[nodiscard]] Separable scale_factor(int a, AxisSet location, AxisSet span = kAllAxes) const;
  /// The length of a cell along axis a, through its centroid or those of its faces.
  [[nodiscard]] Separable arc(int a, AxisSet location) const;
  /// d ln(h_b) / ds_a at centroids, the curvature that turns stress along b into force along a.
  [[nodiscard]] const Separable& curvature(int a, int b) const { return curvature_[a][b]; }
  /// Its mean along axis a, with which a uniform stress gives no force.
  [[nodiscard]] Separable mean_curvature(int a, int b) const;
  /// Whether h_b depends on axis a.
  [[nodiscard]] bool bends(int a, int b) const { return power(face(b), a) > 0; }
  /// The factor of the volume element that depends on axis d, at coordinate x.
  [[nodiscard]] double jacobian(int d, double x) const { return value(d, power(kAllAxes, d), x); }
  /// Its integral over x.
  [[nodiscard]] double volume_coordinate(int d, double x) const;
  [[nodiscard]] bool flat(int d) const { return power(kAllAxes, d) == 0; }

  [[nodiscard]] Difference difference(int d, int first, const Separable& weight,
                                      const Separable& over) const;

  [[nodiscard]] const Separable& volume() const { return volume_; }
  [[nodiscard]] const Separable& inverse_width(int d) const { return inverse_width_[d]; }
  [[nodiscard]] const Difference& divergence(int d) const { return divergence_[d]; }
  /// For the flux of the momentum along a. What is conserved is h_a times that momentum: for phi,
  /// the angular momentum.
  [[nodiscard]] Difference momentum_divergence(int d, int a) const;
  /// From cells to faces.
  [[nodiscard]] const Difference& gradient(int d) const { return gradient_[d]; }
  /// The same difference, with lengths along its axis that pass through the cells' centroids.
  [[nodiscard]] Difference through_centroids(Difference difference) const;
  /// On each face, the distance along axis d over which the component b of neighbours differs. One
  /// that grows with the distance from the axis needs the centroids' own. The midpoints' is exact
  /// for the means of one that is even about the axis.
  [[nodiscard]] AxisTable gaps(int d, int b) const;
  /// h_b times the gradient of v_b / h_b, which is zero for a rigid rotation.
  [[nodiscard]] Difference strain(int d, int b) const;
  /// From edges to faces.
  [[nodiscard]] const Curl& curl() const { return curl_; }
  /// From faces to edges.
  [[nodiscard]] const Curl& dual_curl() const { return dual_curl_; }

 private:
  [[nodiscard]] Separable find_curvature(int a, int b) const;
  [[nodiscard]] bool is_theta(int d) const;
  [[nodiscard]] int power(AxisSet scales, int d) const;
  [[nodiscard]] double value(int d, int power, double x) const;
  [[nodiscard]] std::array<std::array<AxisTable, 3>, 3> find_centroids() const;

  const Grid& grid_;
  /// For each axis and weighting.
  std::array<std::array<AxisTable, 3>, 3> centroids_;
  Separable volume_;
  std::array<Separable, 3> inverse_width_;
  std::array<std::array<Separable, 3>, 3> curvature_;
  std::array<Difference, 3> divergence_, gradient_;
  Curl curl_, dual_curl_;
};

}  // namespace mhd
