#include "terms/flow/weights.hpp"

#include <algorithm>
#include <cmath>

namespace mhd {
namespace {

/// The weights that give any polynomial of degree below N its value at x, from its means over N
/// cells that start at `first` and run in the direction of x (eq. 21).
template <int N>
std::array<double, N> interpolate(const StencilMoments& moments, int first, double x) {
  std::array<std::array<double, N + 1>, N> rows{};
  for (int n = 0; n < N; ++n) {
    for (int c = 0; c < N; ++c) rows[n][c] = moments[2 + (x > 0 ? first + c : -first - c)][n];
    rows[n][N] = std::pow(x, n);
  }
  for (int c = 0; c < N; ++c) {
    std::iter_swap(rows.begin() + c,
                   std::ranges::max_element(rows.begin() + c, rows.end(), {},
                                            [c](const auto& row) { return std::abs(row[c]); }));
    for (int n = 0; n < N; ++n) {
      const double factor = n == c ? 0 : rows[n][c] / rows[c][c];
      for (int m = c; m <= N; ++m) rows[n][m] -= factor * rows[c][m];
    }
  }
  std::array<double, N> weights{};
  for (int c = 0; c < N; ++c) weights[c] = rows[c][N] / rows[c][c];
  return weights;
}

std::vector<double> linear_weights(const StencilMoments& moments) {
  const double centroid = moments[2][1];
  const double below = centroid - moments[1][1];
  const double above = moments[3][1] - centroid;
  const double to_lower = 0.5 + centroid;
  const double to_upper = 0.5 - centroid;
  return {1 / below, 1 / above, below / to_lower, above / to_upper, to_lower, to_upper};
}

std::vector<double> parabolic_weights(const StencilMoments& moments) {
  std::vector<double> weights;
  for (const double x : {-0.5, 0.5}) {
    std::ranges::copy(interpolate<5>(moments, -2, x), std::back_inserter(weights));
  }
  // A parabola with its vertex on one face: how much more the other face differs from the mean.
  for (const double vertex : {0.5, -0.5}) {
    const double mean = moments[2][2] - 2 * vertex * moments[2][1] + 0.25;
    weights.push_back((1 - mean) / mean);
  }
  return weights;
}

std::vector<double> wenoz_weights(const StencilMoments& moments) {
  std::vector<double> weights;
  for (const double x : {-0.5, 0.5}) {
    for (int first = -2; first <= 0; ++first) {
      std::ranges::copy(interpolate<3>(moments, first, x), std::back_inserter(weights));
    }
    const auto quartic = interpolate<5>(moments, -2, x);
    const double behind = std::clamp(quartic[0] / weights[weights.size() - 9], 1e-3, 0.9);
    const double ahead = std::clamp(quartic[4] / weights.back(), 1e-3, 0.9);
    weights.insert(weights.end(), {behind, std::max(1 - behind - ahead, 1e-3), ahead});
  }
  return weights;
}

}  // namespace

std::vector<double> reconstruction_weights(Reconstruction method, const StencilMoments& moments) {
  if (method == Reconstruction::linear) return linear_weights(moments);
  return method == Reconstruction::parabolic ? parabolic_weights(moments) : wenoz_weights(moments);
}

}  // namespace mhd
