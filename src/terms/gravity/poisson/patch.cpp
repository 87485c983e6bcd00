#include "terms/gravity/poisson/patch.hpp"

#include "base/dispatch.hpp"
#include "base/fused.hpp"
#include "boundaries/ghost_copy.hpp"
#include "grid/operators.hpp"
#include "terms/gravity/conductance.hpp"

namespace mhd {
namespace {

/// The first layer of ghosts, with its edges and corners.
std::vector<Box> rim_of(const Grid& grid) {
  return outside(grid.grown(grid.interior(), 1), grid.interior());
}

/// Calls `visit(d, side)` for the boundaries of the whole grid that a patch touches and that do not
/// slide.
template <class Visit>
void for_ends(const Grid& grid, const Visit& visit) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (grid.at_boundary(d, side) && !grid.axis(d).sheared()) visit(d, side);
    }
  }
}

/// Whether the potential can have a slope across an end without area.
bool slopes_across(const Grid& grid, int d, int side) {
  if (grid.axis(d).sides[side].base == BoundaryType::axis) return grid.present(grid.azimuth());
  return grid.geometry() == Geometry::spherical && d == 0 && grid.dimensions() > 1;
}

MHD_KERNEL void continue_ghost(const Index& at, View values, std::ptrdiff_t inward, double slope) {
  double* ghost = values.at(at);
  *ghost = ghost[inward] + slope * (ghost[inward] - ghost[2 * inward]);
}

/// One step of Chebyshev's iteration.
struct Sweep {
  View solution, earlier, right_side, out;
  /// On a uniform grid, the rate is already divided by the Laplacian's diagonal.
  double weight, rate;
  Separable volume;
  std::array<Separable, 3> conductance;
  /// The Laplacian's weights on a uniform grid.
  std::array<double, 3> even{};
};

template <bool Uniform, int Dim>
MHD_KERNEL void smooth(const Run& run, const Sweep& sweep) {
  const Index& start = run.start;
  // Copies can stay in registers.
  const std::array even = sweep.even;
  const double weight = sweep.weight;
  const double rate = sweep.rate;
  const double* now = sweep.solution.at(start);
  const double* old = sweep.earlier.at(start);
  const double* wanted = sweep.right_side.at(start);
  double* out = sweep.out.at(start);
  std::array<std::array<SeparableRow, 2>, Dim> links;
  SeparableRow volume;
  if constexpr (!Uniform) {
    volume = {sweep.volume, start};
    unroll<Dim>([&](auto d) {
      links[d] = {{{sweep.conductance[d], start}, {sweep.conductance[d], moved(start, d, 1)}}};
    });
  }
  const auto next = [&, strides = Index{1, static_cast<int>(sweep.solution.stride(1)),
                                        static_cast<int>(sweep.solution.stride(2))}](int i) {
    const Lanes own = load(now + i);
    Lanes error = Uniform ? -load(wanted + i) : -load(wanted + i) * volume(i);
    Lanes all = 0.0;
    unroll<Dim>([&](auto d) {
      const Lanes below = load(now + i - strides[d]) - own;
      const Lanes above = load(now + i + strides[d]) - own;
      if constexpr (Uniform) {
        error = plus_product(error, even[d], below + above);
      } else {
        error += links[d][0](i) * below + links[d][1](i) * above;
        all += links[d][0](i) + links[d][1](i);
      }
    });
    const Lanes first = load(old + i);
    const Lanes step = plus_product(own - first, Uniform ? Lanes(rate) : rate / all, error);
    return plus_product(first, weight, step);
  };
  // The ghosts beyond the row have to stay.
  const int last = (run.count - 1) / kLanes * kLanes;
  for (const int i : Vectors{last}) store(out + i, next(i));
  store_where(run.inside(last), out + last, next(last));
}

/// The coarse flux through a face along d, less the fine ones. `parts` are the rows of fine faces
/// that lie in one of coarse faces.
MHD_KERNEL void find_excess(const Run& run, int d, const Box& parts, View solution,
                            const Separable& conductance, View coarse,
                            const Separable& coarse_conductance, View excess) {
  const Index& start = run.start;
  const int count = run.count;
  const std::ptrdiff_t step = solution.stride(d);
  const std::ptrdiff_t wide_step = coarse.stride(d);
  const double* along = &conductance.factors[0][2 * start[0]];
  double* __restrict out = excess.at(start);
  const double* wide = coarse.at(start);
  const SeparableRow link(coarse_conductance, start);
  for (const int i : run) store(out + i, link(i) * (load(wide + i) - load(wide + i - wide_step)));
  for_rows(parts, [&](const Index& part) {
    const Index at{2 * start[0], 2 * start[1] + part[1], 2 * start[2] + part[2]};
    const double* __restrict row = solution.at(at);
    const double across = conductance.across(at);
    const auto flux = [&](std::ptrdiff_t i) { return along[i] * (row[i] - row[i - step]); };
    if (d == 0) {
      for (std::ptrdiff_t i = 0; i < count; ++i) out[i] -= across * flux(2 * i);
    } else {
      for (std::ptrdiff_t i = 0; i < count; ++i) out[i] -= across * (flux(2 * i) + flux(2 * i + 1));
    }
  });
}

MHD_KERNEL void add_excess(const Run& run, int dimensions, const Separable& inverse_volume,
                           View source, const VectorView& excess, View right_side) {
  const SeparableRow per_volume(inverse_volume, run.start);
  const double* own = source.at(run.start);
  double* out = right_side.at(run.start);
  std::array<const double*, 3> lower{};
  std::array<const double*, 3> upper{};
  for (int d = 0; d < dimensions; ++d) {
    lower[d] = excess[d].at(run.start);
    upper[d] = excess[d].at(moved(run.start, d, 1));
  }
  for (const int i : run) {
    Lanes outflow = 0.0;
    for (int d = 0; d < dimensions; ++d) outflow += load(upper[d] + i) - load(lower[d] + i);
    store(out + i, load(own + i) + outflow * per_volume(i));
  }
}

}  // namespace

LevelPatch::LevelPatch(const Settings& settings, const Box& cells, Commons& commons, int level,
                       bool finest)
    : block_(settings, 2, cells, commons, 0, {level, level}) {
  source = right_side = grid().field();
  solution = grid().field();
  for (int d = 0; !finest && d < grid().dimensions(); ++d) excess[d] = grid().field();
  if (!finest) right_side = grid().field();
  if (level == 0) return;
  interpolator_.emplace(block_);
  before_ = grid().field();
  coarse.source = interpolator_->coarse_field();
  coarse.solution = interpolator_->coarse_field();
  const Metric metric(
      coarse_grid_.emplace(settings.grid, 2, coarsened(cells), Level{level - 1, level}));
  for (int d = 0; d < grid().dimensions(); ++d) {
    coarse.excess[d] = interpolator_->coarse_field();
    conductance_[d] = conductance(block_.metric, d);
    coarse_conductance_[d] = conductance(metric, d);
  }
}

double LevelPatch::lopsidedness() const {
  const bool curved = grid().geometry() != Geometry::cartesian;
  const Separable from_axis = block_.metric.scale_factor(grid().azimuth(), kCentre);
  double most = 1;
  for_each(grid().uniform() ? Box{{}, {1, 1, 1}} : grid().interior(), [&](const Index& at) {
    double sum = 0;
    double least = HUGE_VAL;
    for (int d = 0; d < grid().dimensions(); ++d) {
      const double coupling = conductance_[d][at] + conductance_[d][moved(at, d, 1)];
      sum += coupling;
      least = std::min(least, coupling);
    }
    if (curved) least = std::max(least, 2 * block_.metric.volume()[at] / square(2 * from_axis[at]));
    most = std::max(most, sum / least);
  });
  return most;
}

void LevelPatch::clear() const {
  fill(solution, grid().grown(grid().interior(), 1), 0);
  if (coarse.solution) fill(coarse.solution, grid().grown(coarse_cells(), 2), 0);
  if (!same_values(source, right_side)) copy(source, right_side, grid().interior());
}

void LevelPatch::mirror_at_ends() const {
  for_ends(grid(), [&](int d, int side) {
    const int last = side * (grid().cells(d) - 1);
    copy_images(solution, solution, d, grid().grown(grid().interior(), 1),
                {{last + 2 * side - 1, last, 1}});
  });
}

void LevelPatch::continue_at_ends(const Field& wide) const {
  for_ends(grid(), [&](int d, int side) {
    const std::ptrdiff_t inward = (1 - 2 * side) * wide.stride(d);
    const double slope = slopes_across(grid(), d, side) ? 1 : 0;
    launch<continue_ghost>(
        grid().grown(coarse_cells(), 2).layer(d, side == 0 ? -1 : coarse_cells().hi[d]), wide,
        inward, slope);
  });
}

void LevelPatch::keep_ghosts() const {
  for (const Box& slab : rim_of(grid())) copy(solution, before_, slab);
}

/// The first sweep has the weight one, and nothing from before.
void LevelPatch::sweep(double weight, double rate) {
  Sweep sweep{solution, weight == 1 ? solution : before_, right_side,  before_, weight,
              rate,     block_.metric.volume(),           conductance_};
  double diagonal = 0;
  for (int d = 0; d < grid().dimensions(); ++d)
    diagonal += 2 * (sweep.even[d] = 1 / square(grid().widths(d)[0]));
  if (grid().uniform()) sweep.rate /= diagonal;
  dispatch_flag(grid().uniform(), [&](auto uniform) {
    dispatch_dimensions(grid().dimensions(), [&](auto dim) {
      launch<smooth<decltype(uniform)::value, decltype(dim)::value>>(grid().interior(), sweep);
    });
  });
  std::swap(solution, before_);
}

void LevelPatch::average_solution() const {
  interpolator_->average({solution}, coarse_cells(), coarse.solution);
}

void LevelPatch::average_source() const {
  interpolator_->average({right_side}, coarse_cells(), coarse.source);
}

void LevelPatch::interpolate_ghosts() const {
  continue_at_ends(coarse.solution);
  for (const Box& slab : rim_of(grid()))
    interpolator_->prolong_smoothly(coarse.solution, slab, {solution});
}

void LevelPatch::compare_fluxes() const {
  for (int d = 0; d < grid().dimensions(); ++d) {
    const Box parts{{},
                    {1, d != 1 && grid().present(1) ? 2 : 1, d != 2 && grid().present(2) ? 2 : 1}};
    launch<find_excess>(closed(coarse_cells(), face(d)), d, parts, solution, conductance_[d],
                        coarse.solution, coarse_conductance_[d], coarse.excess[d]);
  }
}

void LevelPatch::take_excess() const {
  launch<add_excess>(grid().interior(), grid().dimensions(), block_.metric.divergence(0).scale,
                     source, excess, right_side);
}

void LevelPatch::correct() const {
  continue_at_ends(coarse.source);
  add_scaled(coarse.solution, -1, coarse.source, coarse.source, grid().grown(coarse_cells(), 2));
  const Box cells = grid().grown(grid().interior(), 1);
  interpolator_->prolong_smoothly(coarse.source, cells, {before_});
  add_scaled(before_, 1, solution, solution, cells);
}

}  // namespace mhd
