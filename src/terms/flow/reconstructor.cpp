#include "terms/flow/reconstructor.hpp"

#include "base/dispatch.hpp"
#include "base/quadrature.hpp"
#include "terms/flow/rows.hpp"
#include "terms/flow/weights.hpp"

namespace mhd {
namespace {

/// Weights are tabulated this far beyond the block.
constexpr int kMargin = AxisTable::kMargin - 2;

/// The rows of the cells around a run, and its weights. `step` is 0 where all lanes share those.
struct Stencil {
  std::array<const double*, 5> cells;
  const double* weights;
  std::ptrdiff_t weight_pitch, step;
};

template <class Method, bool Uniform, Range Kind>
[[gnu::noinline]] MHD_KERNEL void reconstruct_row(const Stencil& given,
                                                  std::span<const Reconstructor::Source> sources,
                                                  int count, double* lower, double* upper) {
  constexpr int kWidth = 2 * Method::kReach + 1;
  const double* weights = given.weights;
  const std::ptrdiff_t weight_pitch = given.weight_pitch;
  const std::ptrdiff_t step = given.step;
  for (const Reconstructor::Source& source : sources) {
    std::array<const double*, kWidth> cells{};
    unroll<kWidth>(
        [&](auto c) { cells[c] = given.cells[c + 2 - Method::kReach] + source.slot * kPitch; });
    for (const int i : Vectors{count}) {
      std::array<Lanes, kWidth> f;
      unroll<kWidth>([&](auto c) { f[c] = load(cells[c] + i); });
      const auto faces = Method::template faces<Uniform, Kind>(f, [&](int n) {
        constexpr auto kWeights = Method::kUniform;
        if constexpr (Uniform) return Lanes(kWeights[n]);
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

MHD_KERNEL void weigh_converging_gas(const std::array<const double*, 5>& rows, int normal,
                                     int count, double* lower, double* upper) {
  for (const int i : Vectors{count}) {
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
MHD_KERNEL void limit_at_contrasts(const std::array<const double*, 5>& rows,
                                   std::span<const Reconstructor::Source> sources, int count,
                                   double* lower, double* upper) {
  for (const int i : Vectors{count}) {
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

template <class Method, class... Arguments>
MHD_INLINE void reconstruct_by(Range range, const Stencil& stencil, const Arguments&... arguments) {
  dispatch_flag(stencil.weights == nullptr, [&](auto even) {
    dispatch<Range::any, Range::one_sign, Range::neighbours>(range, [&](auto kind) {
      // A straight line makes no new extrema, so it needs to know no range.
      constexpr Range kKind = Method::kReach == 1 ? Range::any : decltype(kind)::value;
      reconstruct_row<Method, decltype(even)::value, kKind>(stencil, arguments...);
    });
  });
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

Reconstructor::Reconstructor(SweepSetup& setup, int axis)
    : axis_(axis),
      method_(setup.settings.scheme.reconstruction),
      limiter_(setup.settings.scheme.limiter) {
  const Block& block = setup.block;
  const int copies = axis == 0 ? 1 : kLanes;
  entries_ = (block.grid.cells(axis) + 2 * kMargin) * std::ptrdiff_t{copies};
  for (AxisSet span = 0; span <= kAllAxes; ++span)
    weighting_[span] = block.metric.weighting(axis, span);
  for (int weighting = block.grid.axis(axis).uniform ? 1 : 0; weighting <= weighting_[kAllAxes];
       ++weighting) {
    std::vector<double> table;
    for (int cell = -kMargin; cell < block.grid.cells(axis) + kMargin; ++cell) {
      const std::vector<double> weights =
          reconstruction_weights(method_, stencil_moments(block, axis, cell, weighting));
      table.resize(weights.size() * entries_);
      for (size_t n = 0; n < weights.size(); ++n)
        std::fill_n(&table[n * entries_ + static_cast<size_t>(cell + kMargin) * copies], copies,
                    weights[n]);
    }
    weights_[weighting] = setup.lists.keep(std::move(table)).data();
  }
}

void Reconstructor::operator()(const RowBuffer& cells, std::span<const Source> sources,
                               const Run& run, double* lower, double* upper, bool limited) const {
  const bool straight = method_ == Reconstruction::linear;
  Stencil stencil{{}, nullptr, entries_, axis_ == 0 ? 1 : 0};
  const double* middle = cells.at(run.start);
  unroll<5>([&](auto n) {
    constexpr int kOffset = decltype(n)::value - 2;
    const bool needed = kOffset != 0 && axis_ != 0 && (kOffset % 2 != 0 || !straight);
    stencil.cells[n] = needed ? cells.at(moved(run.start, axis_, kOffset)) : middle + kOffset;
  });
  const size_t entry = static_cast<size_t>(run.start[axis_] + kMargin) * (axis_ == 0 ? 1 : kLanes);
  // Straight lines with the same weights take all variables in one call.
  const size_t together = straight && weighting_[kAllAxes] == 0 ? sources.size() : 1;
  for (size_t n = 0; n < sources.size(); n += together) {
    const double* weights = weights_[weighting_[sources[n].span]];
    stencil.weights = weights != nullptr ? weights + entry : nullptr;
    const auto by = [&](auto method) {
      reconstruct_by<decltype(method)>(sources[n].range, stencil, sources.subspan(n, together),
                                       run.count, lower + n * kPitch, upper + n * kPitch);
    };
    if (!limited) {
      by(Central());
    } else if (straight) {
      dispatch<Limiter::mc, Limiter::van_leer, Limiter::minmod>(
          limiter_, [&](auto limiter) { by(Linear<decltype(limiter)::value>()); });
    } else {
      method_ == Reconstruction::wenoz ? by(Wenoz()) : by(Parabolic());
    }
  }
  if (sources[0].range != Range::one_sign) return;
  if (method_ == Reconstruction::wenoz)
    limit_at_contrasts(stencil.cells, sources, run.count, lower, upper);
  weigh_converging_gas(stencil.cells, sources[side_slot::vn].slot, run.count, lower, upper);
}

}  // namespace mhd
