#include "terms/magnetic/hall_stencil.hpp"

namespace mhd {

HallVolumes::HallVolumes(const Block& block) {
  const Grid& grid = block.grid;
  const Metric& metric = block.metric;
  for (int d = 0; d < 3; ++d) {
    for (int side = 0; side < 2; ++side) {
      half.at(side)[d] = grid.table(d, [&](int i) {
        const auto weight = [&](double offset) {
          return std::abs(
              metric.jacobian(d, grid.coordinates(d, kCentre)[i] + offset * grid.widths(d)[i]));
        };
        const double share =
            grid.present(d) ? weight(side / 2.0 - 0.25) / (weight(-0.25) + weight(0.25)) : 0.5;
        return share * std::abs(metric.volume().factors[d][i]);
      });
    }
  }
  const int away = block.poles.away();
  for (int a = 0; a < 3; ++a) {
    const Separable own = metric.measure(face(a), mhd::edge(a)) * metric.dual_measure(mhd::edge(a));
    for (int d = 0; d < 3; ++d) {
      edge.at(a).factors[d] = grid.table(d, [&](int i) {
        const bool on_axis = d == away && a == block.poles.along() && grid.present(d) &&
                             std::abs(metric.jacobian(d, grid.coordinates(d, face(d))[i])) <
                                 1e-9 * grid.widths(d)[i];
        return on_axis ? 2 * half[0][d][i] : std::abs(own.factors[d][i]);
      });
    }
    inverse_edge.at(a) = inverse(edge.at(a));
  }
}

}  // namespace mhd
