// Six-point Gauss-Legendre quadrature, exact to degree 11.
#pragma once

#include <array>

namespace mhd {

struct QuadratureNode {
  double x, weight;
};

/// On [-1/2, 1/2], so that the weights add up to 1.
inline constexpr std::array<QuadratureNode, 6> kGaussNodes{
    {{-0.46623475710157601, 0.085662246189585173},
     {-0.33060469323313226, 0.18038078652406930},
     {-0.11930959304159845, 0.23395696728634552},
     {0.11930959304159845, 0.23395696728634552},
     {0.33060469323313226, 0.18038078652406930},
     {0.46623475710157601, 0.085662246189585173}}};

}  // namespace mhd
