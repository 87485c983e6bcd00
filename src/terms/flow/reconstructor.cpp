#include "terms/flow/reconstructor.hpp"

#include "base/dispatch.hpp"
#include "base/quadrature.hpp"
#include "terms/flow/rows.hpp"
#include "terms/flow/weights.hpp"

namespace mhd {
namespace {

/// Weights are tabulated this far beyond the block.
constexpr int kMargin = AxisTable::kMargin - 2;

template <class Method, bool Uniform, Range Kind>
[[gnu::flatten]] void reconstruct_row(const Reconstructor::Stencil& given,
                                      std::span<const Reconstructor::Source> sources, int count,
                                      double* lower, double* upper) {
  constexpr int kWidth = 2 * Method::kReach + 1;
  const double* weights = given.weights;
  const std::ptrdiff_t weight_pitch = given.weight_pitch;
  const std::ptrdiff_t step = given.step;
  for (const Reconstructor::Source& source : sources) {
    std::array<const double*, kWidth> cells{};
    unroll<kWidth>(
        [&](auto c) { cells[c] = given.cells[c + 2 - Method::kReach] + source.slot * kPitch; });
    for (int i = 0; i < count; i += kLanes) {
      std::array<Lanes, kWidth> f;
      unroll<kWidth>([&](auto c) { f[c] = load(cells[c] + i); });
      const auto faces = Method::template faces<Uniform, Kind>(f, [&](int n) {
        if constexpr (Uniform) return Lanes(Method::kUniform[n]);
        return load(weights + n * weight_pitch + i * step);
      });
      store(lower + i, faces.lower);
      store(upper + i, faces.upper);
    }
    lower += kPitch;
    upper += kPitch;
  }
}

/// Gas that runs into a far denser cell says little about the velocity within that. With the usual
/// slope, both faces of the cell would let gas in and none out, and a strong isothermal shock would
/// never leave it. So beyond the contrast of an adiabatic shock, a neighbour's velocity counts only
/// with its share of the mass.
constexpr double kShockContrast = 4;

[[gnu::flatten]] void weigh_converging_gas(const std::array<const double*, 5>& rows, int normal,
                                           int count, double* lower, double* upper) {
  for (int i = 0; i < count; i += kLanes) {
    const auto value = [&](int c, int slot) { return get(rows[2 + c] + i, slot); };
    const Lanes contrast = value(0, cell_slot::rho) * (1 / kShockContrast);
    const LaneMask dense = min(value(-1, cell_slot::rho), value(1, cell_slot::rho)) < contrast;
    if (!anywhere(dense)) continue;
    const Lanes own = value(0, normal);
    const auto weighed = [&](int c) {
      return abs(value(c, normal) - own) * min(value(c, cell_slot::rho) / contrast, Lanes(1.0));
    };
    const Lanes most = min(weighed(-1), weighed(1));
    const Lanes below = get(lower + i, side_slot::vn);
    const Lanes above = get(upper + i, side_slot::vn);
    put(lower + i, side_slot::vn, choose(dense, min(below, own + most), below));
    put(upper + i, side_slot::vn, choose(dense, max(above, own - most), above));
  }
}

/// WENO's faces may leave the range of their cells. Where a cell is being emptied, what stays in it
/// then gains speed in every stage, by less than the convex limiter allows but without end. So at
/// steep contrasts they are limited as a parabola's are.
[[gnu::flatten]] void limit_at_contrasts(const std::array<const double*, 5>& rows,
                                         std::span<const Reconstructor::Source> sources, int count,
                                         double* lower, double* upper) {
  for (int i = 0; i < count; i += kLanes) {
    const auto value = [&](int c, int slot) { return get(rows[2 + c] + i, slot); };
    const auto rho = [&](int c) { return value(c, cell_slot::rho); };
    const Lanes densest = max(max(rho(-1), rho(1)), rho(0));
    const Lanes thinnest = min(min(rho(-1), rho(1)), rho(0));
    const LaneMask steep = is_steep(densest, thinnest);
    for (int n = 0; anywhere(steep) && n <= side_slot::vb; ++n) {
      const Lanes mean = value(0, sources[n].slot);
      const auto offset = [&](int c) { return value(c, sources[n].slot) - mean; };
      const FaceValues<Lanes> limited =
          limit_parabola<Lanes>({get(lower + i, n) - mean, get(upper + i, n) - mean},
                                {offset(-1), offset(1)}, {2.0, 2.0}, mild_share(densest, thinnest));
      store_where(steep, lower + i + n * kPitch, mean + limited.lower);
      store_where(steep, upper + i + n * kPitch, mean + limited.upper);
    }
  }
}

template <class Method, bool Uniform>
constexpr auto kernels_of() {
  // A straight line makes no new extrema, so it needs to know no range.
  constexpr bool kLinear = Method::kReach == 1;
  return std::array{
      &reconstruct_row<Method, Uniform, Range::any>, &reconstruct_row < Method, Uniform,
      kLinear ? Range::any : Range::one_sign >,      &reconstruct_row < Method, Uniform,
      kLinear ? Range::any : Range::neighbours > };
}

StencilMoments stencil_moments(const Block& block, int d, int cell, int weighting) {
  const AxisTable& widths = block.grid.widths(d);
  StencilMoments moments{};
  double lower = -0.5 - (widths[cell - 1] + widths[cell - 2]) / widths[cell];
  for (int c = 0; c < 5; ++c) {
    const int other = cell + c - 2;
    const double width = widths[other] / widths[cell];
    for (const auto& [x, weight] : kGaussNodes) {
      const double place = block.grid.coordinates(d, kCentre)[other] + x * widths[other];
      double term = weight * block.metric.weight(d, weighting, place);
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

Reconstructor::Reconstructor(const Block& block, const SchemeSettings& scheme, int axis)
    : axis_(axis),
      reach_(scheme.ghosts() - 1),
      weno_(scheme.reconstruction == Reconstruction::wenoz),
      entries_((block.grid.cells(axis) + 2 * kMargin) * std::ptrdiff_t{axis == 0 ? 1 : kLanes}) {
  for (AxisSet span = 0; span <= kAllAxes; ++span)
    weighting_[span] = block.metric.weighting(axis, span);
  for (int n = 0; n <= weighting_[kAllAxes]; ++n) tables_.push_back(make_table(block, scheme, n));
}

Reconstructor::Table Reconstructor::make_table(const Block& block, const SchemeSettings& scheme,
                                               int weighting) const {
  const bool even = block.grid.axis(axis_).uniform && weighting == 0;
  Table table;
  table.kernels = dispatch_flag(even, [&](auto uniform) {
    constexpr bool kEven = decltype(uniform)::value;
    if (scheme.reconstruction == Reconstruction::parabolic) return kernels_of<Parabolic, kEven>();
    if (scheme.reconstruction == Reconstruction::wenoz) return kernels_of<Wenoz, kEven>();
    return dispatch<Limiter::van_leer, Limiter::mc, Limiter::minmod>(
        scheme.limiter,
        [](auto limiter) { return kernels_of<Linear<decltype(limiter)::value>, kEven>(); });
  });
  table.unlimited = even ? &reconstruct_row<Central, true, Range::any>
                         : &reconstruct_row<Central, false, Range::any>;
  const int copies = axis_ == 0 ? 1 : kLanes;
  for (int cell = -kMargin; !even && cell < block.grid.cells(axis_) + kMargin; ++cell) {
    const std::vector<double> weights = reconstruction_weights(
        scheme.reconstruction, stencil_moments(block, axis_, cell, weighting));
    table.weights.resize(weights.size() * entries_);
    for (size_t n = 0; n < weights.size(); ++n) {
      std::fill_n(&table.weights[n * entries_ + static_cast<size_t>(cell + kMargin) * copies],
                  copies, weights[n]);
    }
  }
  return table;
}

void Reconstructor::operator()(const RowBuffer& cells, std::span<const Source> sources,
                               const Index& start, int count, double* lower, double* upper,
                               bool limited) const {
  Stencil stencil{{}, nullptr, entries_, axis_ == 0 ? 1 : 0};
  const double* middle = cells.at(start);
  unroll<5>([&](auto n) {
    constexpr int kOffset = decltype(n)::value - 2;
    const bool needed = kOffset != 0 && axis_ != 0 && std::abs(kOffset) <= reach_;
    stencil.cells[n] = needed ? cells.at(moved(start, axis_, kOffset)) : middle + kOffset;
  });
  const size_t entry = static_cast<size_t>(start[axis_] + kMargin) * (axis_ == 0 ? 1 : kLanes);
  // Straight lines with the same weights take all variables in one call.
  const size_t together = reach_ == 1 && tables_.size() == 1 ? sources.size() : 1;
  for (size_t n = 0; n < sources.size(); n += together) {
    const Table& table = tables_[weighting_[sources[n].span]];
    stencil.weights = table.weights.empty() ? nullptr : &table.weights[entry];
    (limited ? table.kernels[static_cast<size_t>(sources[n].range)] : table.unlimited)(
        stencil, sources.subspan(n, together), count, lower + n * kPitch, upper + n * kPitch);
  }
  if (sources[0].range != Range::one_sign) return;
  if (weno_) limit_at_contrasts(stencil.cells, sources, count, lower, upper);
  weigh_converging_gas(stencil.cells, sources[side_slot::vn].slot, count, lower, upper);
}

}  // namespace mhd
