#include "hyperbolic/reconstructor.hpp"

#include "base/dispatch.hpp"
#include "base/quadrature.hpp"
#include "hyperbolic/rows.hpp"
#include "hyperbolic/weights.hpp"
#include "physics/reconstruction.hpp"

namespace mhd {
namespace {

/// Weights are tabulated this far beyond the block.
constexpr int kMargin = AxisTable::kMargin - 2;

template <class Method, bool Uniform, bool Positive>
[[gnu::flatten]] void reconstruct_row(const Reconstructor::Stencil& given, int count, double* lower,
                                      double* upper) {
  const Reconstructor::Stencil stencil = given;
  constexpr int kWidth = 2 * Method::kReach + 1;
  for (int i = 0; i < count; i += kLanes) {
    std::array<Lanes, kWidth> f;
    unroll<kWidth>([&](auto c) { f[c] = load(stencil.cells[c + 2 - Method::kReach] + i); });
    auto faces = Method::template faces<Uniform>(f, [&](int n) {
      if constexpr (Uniform) return Lanes(Method::kUniform[n]);
      return load(stencil.weights + n * stencil.weight_pitch + i * stencil.step);
    });
    if constexpr (Positive) {
      const Lanes mean = f[Method::kReach];
      const LaneMask safe = min(faces.lower, faces.upper) > 1e-3 * mean;
      faces = {choose(safe, faces.lower, mean), choose(safe, faces.upper, mean)};
    }
    store(lower + i, faces.lower);
    store(upper + i, faces.upper);
  }
}

/// Beyond a wall the volume element is mirrored with the cells, so that the two states on the wall
/// are mirror images and no mass passes.
double mirrored_jacobian(const Mesh& mesh, int d, double x) {
  const AxisSettings& axis = mesh.grid.axis(d);
  for (int side = 0; side < 2; ++side) {
    const double wall = side == 0 ? axis.faces.front() : axis.faces.back();
    if ((side == 0 ? x < wall : x > wall) && mirrors(axis.sides[side].base)) {
      return mirrored_jacobian(mesh, d, 2 * wall - x);
    }
  }
  return std::abs(mesh.metric.jacobian(d, x));
}

StencilMoments stencil_moments(const Mesh& mesh, int d, int cell, bool by_volume) {
  const AxisTable& widths = mesh.grid.widths(d);
  StencilMoments moments{};
  double lower = -0.5 - (widths[cell - 1] + widths[cell - 2]) / widths[cell];
  for (int c = 0; c < 5; ++c) {
    const int other = cell + c - 2;
    const double width = widths[other] / widths[cell];
    for (const auto& [x, weight] : kGaussNodes) {
      const double place = mesh.grid.coordinates(d, kCentre)[other] + x * widths[other];
      double term = weight * (by_volume ? mirrored_jacobian(mesh, d, place) : 1);
      for (double& moment : moments[c]) {
        moment += term;
        term *= lower + width * (0.5 + x);
      }
    }
    for (int n = 4; n >= 0; --n) moments[c][n] /= moments[c][0];
    lower += width;
  }
  return moments;
}

}  // namespace

Reconstructor::Reconstructor(const Mesh& mesh, const SchemeSettings& scheme, int axis)
    : axis_(axis),
      reach_(scheme.ghosts() - 1),
      entries_((mesh.grid.cells(axis) + 2 * kMargin) * std::ptrdiff_t{axis == 0 ? 1 : kLanes}),
      tables_{make_table(mesh, scheme, false), make_table(mesh, scheme, true)} {}

Reconstructor::Table Reconstructor::make_table(const Mesh& mesh, const SchemeSettings& scheme,
                                               bool density) const {
  const bool by_volume = density && !mesh.metric.flat(axis_);
  const bool even = mesh.grid.axis(axis_).uniform && !by_volume;
  Table table;
  table.kernel = dispatch_flag(even, [&](auto uniform) -> Kernel {
    constexpr bool kEven = decltype(uniform)::value;
    if (scheme.reconstruction == Reconstruction::parabolic)
      return reconstruct_row<Parabolic, kEven, false>;
    if (scheme.reconstruction == Reconstruction::wenoz) {
      return density ? reconstruct_row<Wenoz, kEven, true> : reconstruct_row<Wenoz, kEven, false>;
    }
    return dispatch<Limiter::van_leer, Limiter::mc, Limiter::minmod>(
        scheme.limiter, [](auto limiter) -> Kernel {
          return reconstruct_row<Linear<decltype(limiter)::value>, kEven, false>;
        });
  });
  const int copies = axis_ == 0 ? 1 : kLanes;
  for (int cell = -kMargin; !even && cell < mesh.grid.cells(axis_) + kMargin; ++cell) {
    const std::vector<double> weights = reconstruction_weights(
        scheme.reconstruction, stencil_moments(mesh, axis_, cell, by_volume));
    table.weights.resize(weights.size() * entries_);
    for (size_t n = 0; n < weights.size(); ++n) {
      std::fill_n(&table.weights[n * entries_ + static_cast<size_t>(cell + kMargin) * copies],
                  copies, weights[n]);
    }
  }
  return table;
}

void Reconstructor::operator()(const RowRing& cells, std::span<const Source> sources,
                               const Index& start, int count, double* lower, double* upper) const {
  std::array<const double*, 5> rows{};
  const double* middle = cells.at(start);
  for (int c = -2; c <= 2; ++c) {
    const bool needed = axis_ != 0 && c != 0 && std::abs(c) <= reach_;
    rows[c + 2] = needed ? cells.at(moved(start, axis_, c)) : middle + c;
  }
  const size_t entry = static_cast<size_t>(start[axis_] + kMargin) * (axis_ == 0 ? 1 : kLanes);
  for (const auto& [slot, density] : sources) {
    const Table& table = tables_[density ? 1 : 0];
    Stencil stencil{rows, table.weights.empty() ? nullptr : &table.weights[entry], entries_,
                    axis_ == 0 ? 1 : 0};
    for (const double*& row : stencil.cells) row += slot * kPitch;
    table.kernel(stencil, count, lower, upper);
    lower += kPitch;
    upper += kPitch;
  }
}

}  // namespace mhd
